export function render({model}) {
  const go = number => {
    model.send_msg(number)
    dispatchEvent(new Event("kernelscope-navigated"))
  }
  const entry = ([number, title]) =>
    el("button", {value: number, onclick: () => go(number)}, el("b", {}, number), title)
  const list = el("nav", {ariaLabel: "Lessons"}, ...model.entries.map(entry))
  const mark = () => [...list.children].forEach(b => (b.ariaCurrent = b.value == model.number))
  model.on("number", mark)
  mark()
  return list
}
