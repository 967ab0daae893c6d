// Children that are strings become text, so a visitor's words are never read as markup.
function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}
