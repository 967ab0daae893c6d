// Children that are strings become text, so a visitor's words are never read as markup.
function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

// Bokeh delivers a dictionary as a Map or as an object, depending on its keys.
const plain = value => (value instanceof Map ? Object.fromEntries(value) : value)
