// A browser also hands a tab's storage to a duplicate of it, to a tab that it opens, and to whoever
// reopens it after it was closed. None of those may have the table.
const AWAY_MILLISECONDS = 5 * 60_000

function isSameTab() {
  const arrival = performance.getEntriesByType("navigation")[0]?.type, {leftAt, leftOffline} = recall()
  if (arrival == "reload" || document.wasDiscarded) return true
  // The way back may lead through a login or the browser's error page, and take any time.
  // A reopened tab arrives as "back_forward".
  if (arrival == "navigate" && leftOffline) return true
  return leftAt != null && Date.now() - leftAt < AWAY_MILLISECONDS
}

const markPresent = () => remember({leftAt: undefined, leftOffline: undefined})

if (!isSameTab()) remember({file: undefined, table: undefined, record: undefined})
markPresent()
addEventListener("pageshow", markPresent)
// Unlike "pagehide", "pageswap" does not come when the tab closes.
addEventListener("onpageswap" in window ? "pageswap" : "pagehide", () => remember({leftAt: Date.now()}))
addEventListener("pagehide", () => remember({leftOffline: document.documentElement.matches(".disconnected")}))
