// Small enough for the socket's limit on one message.
const CHUNK = 4 * 2 ** 20

export function render({model}) {
  let received = () => {}, latest = 0
  model.on("msg:custom", () => received())

  const send = async (name, blob) => {
    const mine = ++latest
    for (let start = 0; mine == latest; start += CHUNK) {
      const tooLarge = blob.size > model.max_bytes // the server refuses it by its size alone
      let data
      try {
        data = await blob.slice(start, tooLarge ? 0 : start + CHUNK).arrayBuffer()
      } catch {
        return model.send_msg({name, unreadable: true})
      }
      Object.assign(progress, {hidden: tooLarge, value: start / (blob.size || 1)})
      await new Promise(resolve => {
        received = resolve
        model.send_msg({name, size: blob.size, start, data})
      })
      if (tooLarge || start + CHUNK >= blob.size) return (progress.hidden = true)
    }
  }
  const take = transfer => {
    // A spreadsheet also puts a picture of the cells on the clipboard.
    const text = transfer.getData("text/plain"), file = transfer.files[0]
    if (text.includes("\n") || (text && !file)) send("pasted.tsv", new Blob([text]))
    else if (file) send(file.name, file)
  }

  const input = el("input", {type: "file", hidden: true})
  input.onchange = () => {
    if (input.files[0]) send(input.files[0].name, input.files[0])
    input.value = ""
  }
  const progress = el("progress", {hidden: true})
  const field = el("textarea", {rows: 1, placeholder: "or paste cells here", ariaLabel: "Paste cells"})
  field.oninput = () => (field.value = "")
  const zone = el(
    "div",
    {className: "zone"},
    el("div", {className: "ways"},
      el("button", {className: "strong", onclick: () => input.click()}, "Choose a file"),
      "or drop one here,", field, input, progress),
    el("div", {className: "hint"}, model.about),
  )
  zone.ondragover = event => {
    event.preventDefault()
    zone.classList.add("over")
  }
  zone.ondragleave = () => zone.classList.remove("over")
  zone.ondrop = event => {
    event.preventDefault()
    zone.classList.remove("over")
    take(event.dataTransfer)
  }
  document.addEventListener("paste", event => {
    const target = event.composedPath()[0]
    if (zone.offsetWidth && (target == field || !target.matches?.("input, textarea"))) {
      event.preventDefault()
      take(event.clipboardData)
    }
  })
  return zone
}
