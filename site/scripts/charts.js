// Draw the charts as they come into view, with tooltips, links to the pages behind the marks, and a table for each.
(() => {
  const { element, say, format, locale } = Bathtub;
  const colour = (name) => `var(--bt-${name})`;
  const SERIES = ["blue", "orange", "green", "red", "purple", "sky", "yellow", "grey"].map(colour);
  const TIME_TICKS = {
    year: "%Y", quarter: "%b", month: "%b", week: "%-d %b", date: "%-d %b", hours: "%H:%M", minutes: "%H:%M",
  };

  const MONTH_STEPS = [1, 2, 3, 4, 6, 12, 24, 60, 120];

  const EMBEDDING = {
    mode: "vega-lite", renderer: "svg", actions: false, tooltip: false, defaultStyle: false, logLevel: 1, // errors alone
    expressionFunctions: { bathtub: (value, style) => format(Bathtub.isTime(style) ? asPlant(value) : value, style) },
  };

  // What a specification and its layers draw on one channel, such as x.
  const channels = (spec, name) => [spec.encoding?.[name] ?? [], ...(spec.layer ?? []).map((layer) => channels(layer, name))].flat();

  // As many entries of a legend to a line as its longest label allows.
  function legendColumns(spec, width) {
    const valuesOf = (field) => Object.values(spec.datasets).flat().flatMap((row) => row[field] ?? []);
    const labels = [...new Set(channels(spec, "color").flatMap(({ scale, field }) => scale?.domain ?? valuesOf(field)))];
    const longest = labels.length ? Math.max(...labels.map((label) => String(label).length)) : 20;
    const inLine = labels.reduce((room, label) => room + 24 + 6 * String(label).length, 0);
    return labels.length && inLine < width * 0.7 ? 0 : Math.max(1, Math.floor((width * 0.8) / (24 + 6 * longest)));
  }

  function configuration(spec, width) {
    const text = { labelColor: colour("muted"), titleColor: colour("muted"), labelFontSize: 11.5, titleFontSize: 11.5 };
    // Beside long names the plot is narrow: a legend that ends where it does can spread over them.
    const anchor = channels(spec, "y").some(({ type }) => type === "nominal") ? "end" : "start";
    return {
      background: null,
      font: getComputedStyle(document.body).fontFamily,
      padding: { left: 2, top: 2, right: 10, bottom: 2 },
      customFormatTypes: true,
      view: { stroke: null, continuousHeight: 220, step: 22 },
      mark: { color: colour("blue") },
      text: { color: colour("ink"), fontSize: 11 },
      rule: { color: colour("muted") },
      range: { category: SERIES },
      axis: { ...text, titleFontWeight: 500, titlePadding: 8, titleLimit: width - 20, gridColor: colour("rule"), domainColor: colour("rule"), tickColor: colour("rule") },
      axisXQuantitative: { tickCount: Math.max(3, Math.round(width / 110)), labelOverlap: true, labelSeparation: 6 },
      axisYQuantitative: { tickCount: 5, domain: false, ticks: false, labelPadding: 6, labelOverlap: true },
      axisYDiscrete: { labelLimit: Math.min(260, width * 0.4), labelColor: colour("ink"), ticks: false, labelPadding: 6 },
      axisTemporal: { format: TIME_TICKS, grid: false, tickCount: Math.max(3, Math.round(width / 80)), labelOverlap: true, labelSeparation: 6 },
      legend: { ...text, orient: "top", titleFontWeight: 500, offset: 8, labelLimit: 220, columns: legendColumns(spec, width), layout: { top: { anchor } } },
      header: text,
      scale: { barBandPaddingInner: 0.2 },
      locale: {
        number: { decimal: locale.numbers.num.decimal, thousands: locale.numbers.num.group, grouping: [3], percent: locale.numbers.pct.suffix, currency: [locale.numbers.money.prefix, locale.numbers.money.suffix] },
        time: { dateTime: "%-d %b %Y %H:%M", date: "%-d %b %Y", time: "%H:%M", periods: ["", ""], ...locale },
      },
    };
  }

  // Vega lays time out in the reader's zone, so it gets the moment at which the reader's clock shows the plant's time.
  const asLocal = (time) => new Date(new Date(time).toISOString().slice(0, -1));
  const asPlant = (date) => +date - new Date(date).getTimezoneOffset() * 60000;

  // Vega groups rows in plain objects, where a name such as "constructor" is taken: it gains a zero-width space.
  const asKey = (value) => (typeof value === "string" && value in Object.prototype ? `${value}\u200b` : value);
  const asName = (key) => (key?.slice?.(0, -1) in Object.prototype && key.endsWith("\u200b") ? key.slice(0, -1) : key);

  // An axis of ratios gets as many decimals as its ticks need to differ, and one of counts labels whole numbers alone.
  function withFineTicks(key, value) {
    if (key !== "axis" || !value) return value;
    if (value.tickMinStep === 1) return { labelExpr: "datum.value % 1 ? '' : datum.label", ...value };
    return value.format?.startsWith?.("pct") ? { ...value, format: "%", formatType: "number" } : value;
  }

  // An axis of months, or of any long stretch of time, names months and their year. A bar's name stands under its middle.
  function nameMonths(spec, datasets, width) {
    const axes = channels(spec, "x").filter(({ type, axis }) => type === "temporal" && axis !== null && !axis?.format);
    const fields = [...new Set([...axes, ...channels(spec, "x2")].map(({ field }) => field))];
    const times = Object.values(datasets).flat().flatMap((row) => fields.map((field) => row[field])).filter((time) => time instanceof Date);
    const months = [...new Set(times.map((time) => 12 * time.getFullYear() + time.getMonth()))];
    const [first, count] = [Math.min(...months), Math.max(...months) - Math.min(...months) + 1];
    if (!months.length || (count < 5 && !fields.includes("month"))) return;
    const step = MONTH_STEPS.find((step) => (count / step) * 40 <= width * (width < 400 ? 0.65 : 0.8)) ?? MONTH_STEPS.at(-1);
    const day = axes.some(({ timeUnit }) => timeUnit) ? 16 : 1;
    const named = Array.from({ length: count }, (_, place) => first + place).filter((month) => month % step === 0);
    const values = named.map((month) => ({ year: Math.floor(month / 12), month: (month % 12) + 1, date: day }));
    const [month, year] = ["timeFormat(datum.value, '%b')", "timeFormat(datum.value, '%Y')"];
    const labelExpr = step >= 12 ? year : `!datum.index || !month(datum.value) ? [${month}, ${year}] : ${month}`;
    for (const x of axes) x.axis = { values, labelExpr, tickCount: values.length, labelFlush: false, labelOverlap: false, ...x.axis };
  }

  // Of the labels described as "spaced" that overlap, the first stays.
  function spaceLabels(plot) {
    const kept = [];
    for (const label of plot.querySelectorAll(".role-mark.mark-text text")) {
      if (label.__data__.description !== "spaced") continue;
      const box = label.getBoundingClientRect();
      const clear = (other) => box.right < other.left || box.left > other.right || box.bottom < other.top || box.top > other.bottom;
      if (kept.every(clear)) kept.push(box);
      else label.style.display = "none";
    }
  }

  async function rowsForVega(name) {
    const dataset = Bathtub.dataset(name);
    const rows = await dataset.whole();
    const times = dataset.times();
    const fit = ([name, value]) => [name, value !== null && times.includes(name) ? asLocal(value) : asKey(value)];
    return rows.map((row) => Object.fromEntries(Object.entries(row).map(fit)));
  }

  const tooltip = element("div", { class: "bt-tooltip", hidden: true, "aria-hidden": "true" });
  document.body.append(tooltip);
  addEventListener("scroll", () => (tooltip.hidden = true), { passive: true });

  function showTooltip(event, columns, datum) {
    const known = columns.filter(({ name }) => (datum?.[name] ?? null) !== null);
    tooltip.hidden = known.length === 0;
    tooltip.replaceChildren(
      ...known.flatMap(({ name, label, style }) => [
        element("span", {}, label),
        element("b", {}, format(Bathtub.isTime(style) ? asPlant(datum[name]) : datum[name], style)),
      ]),
    );
    const place = (at, size, room) => Math.max(4, at + 14 + size > room ? at - 14 - size : at + 14);
    tooltip.style.left = `${place(event.clientX, tooltip.offsetWidth, document.documentElement.clientWidth)}px`;
    tooltip.style.top = `${place(event.clientY, tooltip.offsetHeight, innerHeight)}px`;
  }

  // The marks of one asset or family stand out together, in every chart of the section that links to that kind.
  function highlight(figure, link, name) {
    for (const plot of (figure.closest(".bt-section") ?? document).querySelectorAll(`.bt-plot[data-link="${link}"]`)) {
      for (const mark of plot.querySelectorAll(".role-mark > *")) {
        const own = mark.__data__?.datum?.[link];
        mark.classList.toggle("bt-dimmed", name !== undefined && own !== undefined && own !== name);
      }
    }
  }

  function listen(view, figure, { columns, link }) {
    const plot = figure.querySelector(".bt-plot");
    const datumOf = (item) => (item?.mark.role === "mark" && !["line", "area"].includes(item.mark.marktype) ? item.datum : undefined);
    const addressOf = (item) => Bathtub.behindMark(link, asName(datumOf(item)?.[link]), datumOf(item)?.month);
    let pointed;
    const point = (event, item) => {
      showTooltip(event, columns, datumOf(item) ?? nearest(event));
      if (item === pointed) return;
      pointed = item;
      plot.classList.toggle("bt-leads", Boolean(addressOf(item)));
      if (link) highlight(figure, link, datumOf(item)?.[link]);
    };
    view.addEventListener("pointermove", point);
    view.addEventListener("pointerdown", point);
    plot.onpointerleave = (event) => event.pointerType === "mouse" && point(event, undefined);
    view.addEventListener("click", (event, item) => addressOf(item) && location.assign(Bathtub.url(addressOf(item))));
  }

  // A line is one shape for all its rows, and is hard to hit: take the row of the lines that is nearest the pointer.
  function nearest(event) {
    const lines = event.type === "pointerleave" ? [] : event.target.closest("svg")?.querySelectorAll(".role-mark.mark-line path") ?? [];
    let [best, least] = [undefined, 60];
    for (const line of lines) {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(line.getScreenCTM().inverse());
      for (const point of line.__data__.mark.items) {
        const distance = Math.abs(point.x - x) + Math.abs(point.y - y) / 8;
        if (distance < least) [best, least] = [point.datum, distance];
      }
    }
    return best;
  }

  async function draw(figure, chart) {
    await Bathtub.load("scripts/vega.js");
    const plot = figure.querySelector(".bt-plot");
    const named = Object.entries(chart.datasets).map(async ([name, dataset]) => [name, await rowsForVega(dataset)]);
    const datasets = Object.fromEntries(await Promise.all(named));
    let view, drawnWidth;
    const render = async () => {
      const width = Math.floor(plot.clientWidth);
      if (!width || Math.abs(width - drawnWidth) < 8) return;
      drawnWidth = width;
      const fitted = "facet" in chart.spec ? {} : { width };
      const spec = { ...JSON.parse(JSON.stringify(chart.spec), withFineTicks), ...fitted, datasets: structuredClone(datasets) };
      nameMonths(spec, datasets, width);
      const holder = element("div", { "aria-hidden": "true" });
      const patch = (compiled) => (fitted.width ? { ...compiled, autosize: { type: "fit-x", contains: "padding" } } : compiled);
      const drawn = await vegaEmbed(holder, spec, { ...EMBEDDING, patch, config: configuration(spec, width) });
      view?.finalize();
      view = drawn.view;
      listen(view, figure, chart);
      plot.replaceChildren(holder);
      spaceLabels(plot);
    };
    await render();
    new ResizeObserver(() => requestAnimationFrame(render)).observe(plot);
  }

  function offerTable(figure, { columns, datasets }) {
    const holder = element("div", { class: "bt-rows" });
    const toggle = async () => {
      const rows = await Bathtub.dataset(datasets.rows).whole();
      Bathtub.table(holder, figure.querySelector("figcaption").textContent, columns, { rows, count: rows.length }, 15);
    };
    figure.append(element("details", { class: "bt-figures", toggle }, element("summary", {}, say("figures")), holder));
  }

  for (const figure of document.querySelectorAll(".bt-chart")) {
    const chart = Bathtub.figures[figure.dataset.figure];
    if (!document.getElementById(`data-${chart.datasets.rows}`)) chart.datasets.rows = chart.otherwise;
    if (chart.link) figure.querySelector(".bt-plot").dataset.link = chart.link;
    offerTable(figure, chart);
    Bathtub.whenInView(figure, () => draw(figure, chart));
  }
})();
