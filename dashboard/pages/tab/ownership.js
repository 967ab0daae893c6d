// A browser also hands a tab's storage to a duplicate of it, to a tab that it opens, and to whoever
// reopens it after it was closed. None of those may have the table.
const AWAY_MILLISECONDS = 5 * 60_000

function isSameTab() {
  const arrival = performance.getEntriesByType("navigation")[0]?.type, {leftAt} = recall()
  if (arrival == "reload" || document.wasDiscarded) return true
  const afterLogin = arrival == "navigate" && document.referrer.startsWith(`${location.origin}/`)
  return leftAt != null && (afterLogin || Date.now() - leftAt < AWAY_MILLISECONDS)
}

if (!isSameTab()) remember({file: undefined, table: undefined, record: undefined})
remember({leftAt: undefined})
// Unlike "pagehide", "pageswap" does not come when the tab closes.
addEventListener("onpageswap" in window ? "pageswap" : "pagehide", () => remember({leftAt: Date.now()}))
addEventListener("pageshow", () => remember({leftAt: undefined}))
