// The plots on screen as SVG and PNG, each under its card's title and legend.

const SVG = "http://www.w3.org/2000/svg"
const FONT = "Roboto, Helvetica, Arial, sans-serif"
const LINE_HEIGHT = 18, MARGIN = 8, PNG_SCALE = 3

function shape(tag, attributes, ...children) {
  const node = document.createElementNS(SVG, tag)
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
  node.append(...children)
  return node
}

function visiblePlots() {
  const shown = view => view.canvas_view && view.el.getBoundingClientRect().width > 0
  return [...new Set(Bokeh.index.query(shown))].flatMap(view => {
    let card = view
    while (card && !card.el?.classList.contains("card")) card = card.parent
    const heading = card?.child_views[0].shadow_el.querySelector("h2")
    return heading ? [{view, heading, title: heading.textContent}] : []
  })
}

function legendMark(mark) {
  const colour = getComputedStyle(mark).color
  const stroked = {fill: "none", stroke: colour, "stroke-width": 2}
  const marks = {
    dot: ["circle", {cx: 7, r: 4, fill: colour}],
    ring: ["circle", {cx: 7, r: 3.5, ...stroked}],
    line: ["path", {d: "M0 0h14", ...stroked}],
    dash: ["path", {d: "M0 0h14", "stroke-dasharray": "4 2", ...stroked}],
    stem: ["path", {d: "M7 -5v10", ...stroked}],
    peak: ["path", {d: "M2 4l5 -9l5 9z", fill: colour}],
    ellipse: ["ellipse", {cx: 7, rx: 7, ry: 3.5, ...stroked, "stroke-width": 1.3}],
  }
  const area = ["rect", {x: 2, y: -5, width: 10, height: 10, fill: colour, opacity: 0.5}]
  return shape(...(marks[mark.className] ?? area))
}

function toSvg({view, heading}) {
  const {width, height} = view.bbox, style = getComputedStyle(heading)
  const ruler = el("canvas").getContext("2d"), entries = []
  let x = MARGIN, y = LINE_HEIGHT
  for (const node of heading.parentNode.childNodes) {
    const text = node.textContent.trim(), mark = node.querySelector?.("i")
    if (!text || node.className == "tip") continue
    const [weight, size] = node == heading ? ["bold", 13] : ["normal", 11.5]
    ruler.font = `${weight} ${size}px ${FONT}`
    const indent = mark ? 18 : 0, room = indent + 1.08 * ruler.measureText(text).width + 10
    if (x > MARGIN && x + room > width + MARGIN) [x, y] = [MARGIN, y + LINE_HEIGHT]
    const words = shape("text", {x: indent, y: 4, "font-size": size, "font-weight": weight}, text)
    entries.push(shape("g", {transform: `translate(${x} ${y - 4})`}, ...(mark ? [legendMark(mark)] : []), words))
    x += room
  }
  const plot = view.export("svg", false).ctx.get_svg().cloneNode(true)
  for (const text of plot.querySelectorAll("text")) text.setAttribute("font-family", FONT)
  plot.setAttribute("x", MARGIN)
  plot.setAttribute("y", y + MARGIN)
  const size = {width: width + 2 * MARGIN, height: height + y + 2 * MARGIN}
  const paper = style.getPropertyValue("--mui-palette-background-paper") || "white"
  const picture = shape(
    "svg",
    {...size, viewBox: `0 0 ${size.width} ${size.height}`},
    shape("rect", {...size, fill: paper}),
    shape("g", {fill: style.color, "font-family": FONT}, ...entries),
    plot,
  )
  return new XMLSerializer().serializeToString(picture)
}

const asAddress = svg => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`

async function toPng(plot) {
  const image = el("img", {src: asAddress(toSvg(plot))})
  await image.decode()
  const canvas = el("canvas", {width: PNG_SCALE * image.width, height: PNG_SCALE * image.height})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  return new Promise(resolve => canvas.toBlob(resolve))
}

function plotsAsHtml() {
  const image = plot => el("img", {alt: plot.title, src: asAddress(toSvg(plot))}).outerHTML
  return visiblePlots().map(image).join("\n")
}
