// Tables that sort, filter and download. A long one shows its first rows, and loads the others when they are wanted.
(() => {
  const { element, say, format } = Bathtub;
  const collator = new Intl.Collator(Bathtub.locale.language, { numeric: true });
  const [TINY_TEXT, SENTENCE, LONG_TEXT] = [12, 30, 40];

  class Table {
    constructor(holder, title, columns, dataset, pageSize) {
      Object.assign(this, { title, dataset, pageSize, first: 0, order: null, query: "" });
      this.rows = this.shown = dataset.rows;
      this.count = dataset.count;
      const blank = ({ name }) => this.complete && this.rows.length > 0 && this.rows.every((row) => (row[name] ?? null) === null);
      this.columns = columns.filter((column) => !blank(column));
      this.headings = this.columns.map((column) => this.heading(column));
      this.body = element("tbody");
      this.status = element("span", { role: "status" });
      this.previous = this.button("‹", () => this.turn(-1), say("previous"));
      this.next = this.button("›", () => this.turn(1), say("next"));
      this.search = element("input", {
        type: "search",
        hidden: this.count <= 5,
        placeholder: say("filter"),
        "aria-label": `${say("filter")} – ${title}`,
        input: ({ target }) => this.arrange({ query: target.value, exact: false }),
      });
      const table = element("table", { class: `bt-grid${this.wordy ? " bt-wordy" : ""}` }, element("thead", {}, element("tr", {}, ...this.headings)), this.body);
      this.scroller = element("div", { class: "bt-scroll", tabindex: 0, role: "group", "aria-label": title }, table);
      holder.replaceChildren(
        element("div", { class: "bt-tools" }, this.search, this.saver("csv"), this.saver("xlsx")),
        this.scroller,
        element("div", { class: "bt-pager", hidden: this.count <= 5 }, this.status, this.previous, this.next),
      );
      this.show();
    }

    get complete() {
      return this.rows.length === this.count;
    }

    // A table with sentences in it is stacked on a phone.
    get wordy() {
      const texts = this.columns.filter(({ style }) => style === "text");
      return this.rows.slice(0, 2 * this.pageSize).some((row) => texts.some(({ name, link }) => row[name]?.length > (link ? LONG_TEXT : SENTENCE)));
    }

    button(text, click, label) {
      return element("button", { type: "button", class: "bt-button", "aria-label": label, click }, text);
    }

    saver(extension) {
      const save = async () => {
        await this.arrange({ first: this.first });
        const name = `${document.querySelector("h1").textContent} ${this.title}`;
        Bathtub.download(extension, name, this.columns, this.shown);
      };
      const button = this.button(say(extension), save, say("download", { format: say(extension) }));
      button.classList.add("bt-download");
      return button;
    }

    heading(column) {
      const sort = () => {
        const largestFirst = Bathtub.isNumber(column.style) || Bathtub.isTime(column.style);
        const sign = this.order?.column === column ? -this.order.sign : largestFirst ? -1 : 1;
        return this.arrange({ order: { column, sign } });
      };
      const attributes = { scope: "col", class: Bathtub.isNumber(column.style) && "number" };
      const name = say("definition", column);
      const explanation = { class: "bt-explain", href: Bathtub.url(`method.html#${column.definition}`), title: name, "aria-label": name };
      const button = element("button", { type: "button", click: sort }, column.label);
      return element("th", attributes, element("div", {}, button, column.definition ? element("a", explanation) : null));
    }

    find(query) {
      Object.assign(this.search, { value: query, hidden: false });
      return this.arrange({ query, exact: true });
    }

    // Keep the rows that a link asked for, until the reader wants them all.
    narrow({ keeps, text }) {
      const widen = () => {
        for (const notice of document.querySelectorAll(".bt-narrowed")) notice.remove();
        this.search.value = "";
        this.scroller.focus({ preventScroll: true });
        return this.arrange({ keeps: null, query: "", exact: false });
      };
      this.scroller.before(element("p", { class: "bt-narrowed" }, text, " ", this.button(say("all_rows"), widen)));
      this.status.parentElement.hidden = false;
      return this.arrange({ keeps });
    }

    turn(pages) {
      return this.arrange({ first: this.first + pages * this.pageSize });
    }

    async arrange(change) {
      Object.assign(this, { first: 0 }, change);
      if (!this.complete) {
        this.status.textContent = say("loading");
        this.rows = await this.dataset.whole();
        this.count = this.rows.length;
      }
      this.shown = this.matching().filter(this.keeps ?? Boolean);
      if (this.order) this.shown.sort(comparison(this.order));
      this.show();
    }

    // A cell's very text; or the words as typed; or, if no row has them so, each word anywhere.
    matching() {
      if (this.exact) return this.rows.filter((row) => this.columns.some(({ name, style }) => style === "text" && name !== "description" && row[name] === this.query));
      const phrase = Bathtub.folded(this.query).trim();
      const having = (terms) => this.rows.filter((row) => terms.every((term) => this.textOf(row).includes(term)));
      const rows = having(phrase ? [phrase] : []);
      return rows.length ? rows : having(phrase.split(/\s+/));
    }

    textOf(row) {
      const cell = ({ name, style }) => format(row[name], style);
      return (row._text ??= Bathtub.folded(this.columns.map(cell).join("\n")));
    }

    show() {
      const total = this.complete ? this.shown.length : this.count;
      const rows = this.shown.slice(this.first, this.first + this.pageSize);
      const cells = this.columns.map((column) => cellMaker(column, this.rows));
      this.body.replaceChildren(...rows.map((row) => element("tr", {}, ...cells.map((cell) => cell(row)))));
      const last = this.first + rows.length;
      const paged = total > this.pageSize;
      this.status.textContent = paged ? say("range", { first: this.first + 1, last, n: total }) : say("rows", { n: total });
      this.previous.disabled = this.first === 0;
      this.next.disabled = last >= total;
      this.previous.hidden = this.next.hidden = !paged;
      this.headings.forEach((heading, place) => {
        const sign = this.order?.column === this.columns[place] ? this.order.sign : 0;
        heading.setAttribute("aria-sort", ["descending", "none", "ascending"][sign + 1]);
      });
    }
  }

  // Unknown values come last either way.
  function comparison({ column: { name }, sign }) {
    return ({ [name]: left }, { [name]: right }) => {
      if (left === null || right === null) return (left === null) - (right === null);
      return sign * (typeof left === "object" || typeof left === "string" ? collator.compare(left, right) : left - right);
    };
  }

  function cellMaker(column, rows) {
    const { name, style } = column;
    const largest = column.bar && rows.reduce((most, row) => Math.max(most, row[name] ?? 0), 0);
    return (row) => {
      const text = format(row[name], style);
      const address = column.href ? row[column.href] : column.link && Bathtub.drillTo(column.link, row[name]);
      let content = address && text ? element("a", { href: Bathtub.url(address) }, text) : text;
      if (column.tone && text && row[name] !== null) content = element("span", { class: `bt-tag ${row[column.tone] ?? ""}` }, content);
      const kind = Bathtub.isNumber(style) ? "number" : text.length > LONG_TEXT ? "long" : text.length > TINY_TEXT ? "short" : "short tiny";
      const cell = element("td", { class: style === "code" ? `${kind} code` : kind, "data-label": column.label }, content);
      cell.classList.toggle("blank", (row[name] ?? null) === null);
      if (largest) {
        cell.classList.add("bar");
        cell.style.setProperty("--share", Math.max(row[name] ?? 0, 0) / largest);
      }
      return cell;
    };
  }

  Bathtub.table = (...parts) => new Table(...parts);

  const sought = new URLSearchParams(location.search).get("find");
  for (const figure of document.querySelectorAll(".bt-table")) {
    const { rows, columns, pageSize } = Bathtub.figures[figure.dataset.figure];
    const dataset = Bathtub.dataset(rows);
    const title = figure.querySelector("figcaption").textContent;
    const draw = (data) => Bathtub.table(figure.querySelector(".bt-rows"), title, columns, data, pageSize);
    const section = figure.closest(".bt-section")?.id;
    const asked = (table) => {
      if (sought && section === location.hash.slice(1)) table.find(sought);
      if (Bathtub.narrowing && section === "interventions") table.narrow(Bathtub.narrowing);
    };
    if (dataset.count) {
      asked(draw(dataset));
      figure.dataset.drawn = "yes";
    } else {
      Bathtub.whenInView(figure, () => dataset.whole().then((all) => asked(draw({ rows: all, count: all.length }))));
    }
  }
})();
