// Bokeh lays out the whole page for any change. Here CSS places everything, so a plot needs only
// its own layout, and a changed element only its parent's.
const {LayoutDOMView} = Bokeh.require("models/layouts/layout_dom")
const {PlotView} = Bokeh.require("models/plots/plot")
const {VisualProperties} = Bokeh.require("core/visuals/visual")

// No plot is styled by CSS variables, and looking for them took a third of all painting.
VisualProperties.prototype._get_css_value = () => ""
Object.defineProperty(PlotView.prototype, "base_font_size", {
  get() {
    return parseFloat(plain(this.model.styles)["font-size"] ?? 12)
  },
})

const compute = view => {
  view.measure_layout()
  view.update_bbox()
  view._compute_layout()
  view.after_layout()
  view._layout_computed = true
}
LayoutDOMView.prototype.compute_layout = function () {
  if (this instanceof PlotView && this.layout) compute(this)
}

// A plot misses its own change of size when its parent has already measured it.
const isMisfit = view =>
  view instanceof PlotView &&
  view.bbox.height &&
  (view.layout?.bbox.height != view.bbox.height || view.layout.bbox.width != view.bbox.width)
const refit = parent => [...parent.query(isMisfit)].forEach(view => view.compute_layout())
const afterResize = LayoutDOMView.prototype._after_resize
LayoutDOMView.prototype._after_resize = function () {
  if (this instanceof PlotView || !this._was_built) afterResize.call(this)
  else refit(this.views)
}
setInterval(() => refit(Bokeh.index), 700)

const stale = new Set()
const isWithin = (view, views) => view.parent && (views.includes(view.parent) || isWithin(view.parent, views))
const mend = () => {
  const views = [...stale].filter(view => view.el.isConnected)
  stale.clear()
  const outermost = views.filter(view => !isWithin(view, views))
  outermost.forEach(view => view.update_layout())
  outermost.forEach(compute)
}
LayoutDOMView.prototype.invalidate_layout = function () {
  if (!stale.size) queueMicrotask(mend)
  stale.add(this.parent instanceof LayoutDOMView ? this.parent : this)
}

// Panel's script comes after this one.
addEventListener("DOMContentLoaded", () => {
  // Panel would ask for the widgets' code last of all, and have a shim parse it first.
  const widgets = import(new URL(WIDGETS, location))
  window.importShim = new Proxy(importShim, {
    apply: (shim, _, [url, ...rest]) => (url == WIDGETS ? widgets : shim(url, ...rest)),
  })

  // The page lays itself out for each of its parts as they mount.
  const {default_view} = Bokeh.Models["panel.models.esm.ReactComponent"].prototype
  default_view.prototype.invalidate_layout = LayoutDOMView.prototype.invalidate_layout
})
