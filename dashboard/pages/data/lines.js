const CHOICES = {header_line: "Header", first_line: "First row", last_line: "Last row"}

export function render({model}) {
  const list = el("ol", {ariaLabel: "The file's lines. The arrow keys move among them."})

  function choices(line) {
    const chosen = plain(model.chosen)
    return Object.entries(CHOICES).map(([option, label]) => {
      const ariaPressed = String(chosen[option] === line)
      return el("button", {ariaPressed, onclick: () => model.send_msg({option, line})}, label)
    })
  }

  function item([line, role, text]) {
    const row = el(
      "li",
      {className: `line ${role.replace(" ", "-") || "unread"}`, tabIndex: -1},
      el("span", {className: "start"}, el("i", {}, String(line)), el("b", {}, role)),
      el("code", {}, text),
      el("span", {className: "choices"}, ...(text.trim() ? choices(line) : [])),
    )
    row.dataset.line = line
    return row
  }

  const lines = () => [...list.querySelectorAll(".line")]

  // One line at a time is a stop for the Tab key.
  function makeCurrent(row) {
    for (const other of lines()) other.tabIndex = other === row ? 0 : -1
  }

  function fill() {
    const focused = list.querySelector(".line:focus-within")?.dataset.line
    list.replaceChildren(
      ...model.listing.flatMap((entry, place) => {
        const hidden = place ? entry[0] - model.listing[place - 1][0] - 1 : 0
        const gap = el("li", {className: "gap hint"}, `${hidden.toLocaleString("en")} more lines`)
        return hidden ? [gap, item(entry)] : [item(entry)]
      }),
    )
    list.style.setProperty("--digits", `${String(model.listing.at(-1)?.[0]).length + 1}ch`)
    const kept = lines().find(row => row.dataset.line === focused)
    makeCurrent(kept ?? lines()[0])
    kept?.focus({preventScroll: true})
  }

  list.addEventListener("focusin", event => makeCurrent(event.target.closest(".line")))
  list.addEventListener("keydown", event => {
    const rows = lines()
    const place = rows.indexOf(event.target.closest(".line"))
    const moves = {ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: rows.length - 1}
    if (event.key in moves) {
      event.preventDefault()
      rows[moves[event.key]]?.focus()
    }
  })
  model.on(["listing", "chosen"], fill)
  fill()
  return el("div", {className: "scroller"}, list)
}
