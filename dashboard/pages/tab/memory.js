// What this tab keeps across reloads. A browser may forbid storage, and then nothing is kept.
const MEMORY = "kernelscope-1"

function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(MEMORY)) ?? {}
  } catch {
    return {}
  }
}

// An undefined value removes its entry. Returns whether the browser kept the change.
function remember(changes) {
  try {
    sessionStorage.setItem(MEMORY, JSON.stringify({...recall(), ...changes}))
    return true
  } catch {
    return false
  }
}
