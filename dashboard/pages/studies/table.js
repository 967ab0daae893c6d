// Green for the best, through clear, to orange for the worst.
const tint = rank =>
  rank == null ? "" : `rgb(${rank < 0.5 ? "0 158 115" : "227 96 10"} / ${Math.abs(rank - 0.5) * 0.7})`

export function render({model}) {
  const table = el("table")
  const mark = () =>
    [...(table.tBodies[0]?.rows ?? [])].forEach((row, i) => row.classList.toggle("chosen", i == model.chosen))
  const draw = () => {
    const [heading = [], ...rows] = model.rows
    const cell = (text, row, column) => {
      const [first, second] = text.split("\n")
      const words = column ? first : el("button", {}, first)
      const made = el("td", {}, words, ...(second ? [el("small", {}, second)] : []))
      made.style.background = tint(model.ranks[row + 1]?.[column])
      return made
    }
    const opener = row => {
      const onclick = () => model.send_msg(["explore", row])
      return model.opens ? [el("td", {}, el("button", {onclick}, "Explore"))] : []
    }
    const line = (cells, row) =>
      el("tr", {onclick: () => model.send_msg(["choose", row])}, ...cells.map((text, i) => cell(text, row, i)), ...opener(row))
    const heads = [...heading, ...(model.opens ? [""] : [])].map(text => el("th", {}, text))
    table.replaceChildren(el("thead", {}, el("tr", {}, ...heads)), el("tbody", {}, ...rows.map(line)))
    mark()
  }
  for (const name of ["rows", "ranks", "opens"]) model.on(name, draw)
  model.on("chosen", mark)
  draw()
  return el("div", {className: "scroller"}, table)
}
