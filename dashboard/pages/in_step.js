// Keep the Material widgets in step with the server. React draws a widget's new value later, and
// Panel then writes the drawn value back. If the server has sent another meanwhile, the older one
// replaces it, and reaches the server as the visitor's own choice.
//
// React does both at once for a change that it hears of during an input event, so each change from
// the server is announced again inside one.
function announce(property) {
  const input = new EventTarget()
  input.addEventListener("input", () => property.change.emit())
  input.dispatchEvent(new Event("input"))
}

// Safari has no idle callbacks.
const whenIdle = window.requestIdleCallback ?? (act => setTimeout(act, 250))

Bokeh.documents[0].on_change(({kind, sync, model, attr}) => {
  const isFromServer = kind == "ModelChanged" && !sync
  if (!isFromServer || !("sx" in model.properties)) return
  announce(model.properties[attr])
  // A widget that has only just been drawn is not listening yet.
  whenIdle(() => announce(model.properties[attr]))
})
