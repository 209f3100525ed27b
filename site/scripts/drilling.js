// From a figure to the work orders behind it. A link carries what the figure covered, and the table keeps those rows.
(() => {
  const { element, say } = Bathtub;
  const { kind } = document.querySelector(".bt-page").dataset;
  const OTHER = { asset: "family", family: "asset" };
  const scope = { ...document.querySelector(".bt-scope")?.dataset };

  function monthOf(date) {
    const start = (later) => new Date(Date.UTC(date.getFullYear(), date.getMonth() + later)).toISOString().slice(0, 16);
    return { since: start(0), until: start(1) };
  }

  function query(narrowing) {
    const given = Object.entries(narrowing).filter(([, value]) => value);
    return given.length ? `?${new URLSearchParams([...given, ["failures", 1]])}` : "";
  }

  // The page of an asset, a family or the like, as a figure of this page links to it.
  Bathtub.drillTo = (link, name, month) => {
    const address = Bathtub.addressOf(link, name);
    if (!address || !(link in OTHER)) return address;
    return address + query({ ...scope, ...(month && monthOf(month)), line: link === "family" && scope.line });
  };

  // A mark on an asset's or a family's page stands for some of its work orders: those of a month, or shared with the other.
  Bathtub.behindMark = (link, name, month) => {
    if (link && OTHER[kind] === link) {
      const address = Bathtub.addressOf(link, name);
      return address && `${address}${query({ find: document.querySelector("h1").textContent })}#interventions`;
    }
    if (link) return Bathtub.drillTo(link, name, month);
    return month && kind in OTHER ? new URL(`${query(monthOf(month))}#interventions`, location).href : undefined;
  };

  // What the link to this page asked of its work orders: `keeps` tests a row, and `text` says it.
  Bathtub.narrowing = (() => {
    const asked = new URLSearchParams(location.search);
    if (!asked.has("failures") || !(kind in OTHER)) return null;
    const [since, until] = ["since", "until"].map((edge) => Date.parse(`${asked.get(edge)}Z`));
    const dated = since < until;
    const [line, assets] = Bathtub.lines?.find(([name]) => kind === "family" && name === asked.get("line")) ?? [];
    const ofLine = new Set(assets);
    const { failure } = Bathtub.locale;
    const keeps = (row) =>
      (row.kind ?? failure) === failure && !row.outside && (!line || ofLine.has(row.asset)) &&
      (!dated || (since <= row.started_at && row.started_at < until));
    const text = [dated ? say("failures_between", { since, until: until - 1 }) : say("failures_alone"), line].filter(Boolean).join(" · ");
    return { keeps, text, dated };
  })();

  if (Bathtub.narrowing?.dated) {
    const link = element("a", { href: "#interventions" }, Bathtub.narrowing.text);
    document.querySelector(".bt-heading").after(element("p", { class: "bt-narrowed" }, say("whole_history"), " ", link));
  }
})();
