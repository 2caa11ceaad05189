// Draws the chart and the table. Names are users' text, so they are only ever set as text.
const { measures, nodes, blocks } = JSON.parse(document.getElementById("data").textContent);
const find = (selector) => document.querySelector(selector);
const chart = find("#chart");
const state = { measure: measures[0], place: 0, column: 1, descending: true };

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function pathTo(place) {
  const { parent, name } = nodes[place];
  return parent === null ? name : `${name}, in ${pathTo(parent)}`;
}

function drawChart() {
  const figures = nodes.map((node) => node.figures[state.measure]);
  // A block that has none of this measure has no width, so its nearest parent with some is shown.
  let top = state.place;
  while (top && !figures[top].all) top = nodes[top].parent;
  const icicle = {
    type: "icicle",
    ids: nodes.map((_, place) => `${place}`),
    parents: nodes.map((node) => `${node.parent ?? ""}`),
    labels: nodes.map((node) => node.label),
    values: figures.map((figure) => figure.own),
    text: figures.map((figure) => figure.caption),
    level: `${top}`,
    marker: { colors: nodes.map((node) => node.colour) },
    hoverinfo: "label+text",
    textinfo: "label+text",
    tiling: { orientation: "v" },
    leaf: { opacity: 1 },
  };
  const layout = { margin: { l: 0, r: 0, t: 24, b: 0 }, paper_bgcolor: "transparent" };
  return Plotly.react(chart, [icicle], layout, { displayModeBar: false, responsive: true });
}

function drawChoice() {
  const node = nodes[state.place];
  const { places, cells } = blocks.find((block) => block.name === node.name);
  const sum = `In all ${places.length} places, ${cells[state.measure][2].text}.`;
  const here = `${node.name} holds ${node.figures[state.measure].caption}.`;
  find("#chosen").textContent = places.length > 1 ? `${here} ${sum}` : here;
  find("#places").replaceChildren(
    ...places.map((place) => {
      const text = `${nodes[place].figures[state.measure].share}: ${pathTo(place)}`;
      return new Option(text, place, false, place === state.place);
    }),
  );
}

function drawTable() {
  const headings = ["Block", state.measure, "Share", "Own share", "Uses"];
  [...find("thead tr").children].forEach((heading, column) => {
    heading.firstChild.textContent = headings[column];
    const order = state.descending ? "descending" : "ascending";
    heading.setAttribute("aria-sort", column === state.column ? order : "none");
  });
  const key = (block) => block.cells[state.measure][state.column].key;
  const rising = (a, b) => (state.column ? key(a) - key(b) : a.name.localeCompare(b.name));
  find("tbody").replaceChildren();
  for (const block of [...blocks].sort((a, b) => (state.descending ? rising(b, a) : rising(a, b)))) {
    const row = add(find("tbody"), "tr");
    const name = add(row, "th");
    name.scope = "row";
    add(name, "button", block.name).onclick = () => choose(block);
    for (const cell of block.cells[state.measure].slice(1)) add(row, "td", cell.text);
  }
}

function zoom(place) {
  state.place = place;
  drawChoice();
  return drawChart();
}

function choose(block) {
  const size = (place) => nodes[place].figures[state.measure].all;
  const largest = block.places.reduce((best, place) => (size(place) > size(best) ? place : best));
  state.place = largest;
  if (size(largest)) zoom(largest);
  else {
    const note = `${block.name} has no ${state.measure}, so the chart now counts gates.`;
    show("gates"); // every block has some
    find("#switched").textContent = note;
  }
  find("#places").focus({ preventScroll: true });
  find("#measures").scrollIntoView();
}

function show(measure) {
  state.measure = measure;
  find("#switched").textContent = "";
  for (const button of find("#measures").children) {
    button.setAttribute("aria-pressed", button.textContent === measure);
  }
  drawTable();
  return zoom(state.place);
}

for (const measure of measures) add(find("#measures"), "button", measure).onclick = () => show(measure);
blocks[0].cells[state.measure].forEach((_, column) => {
  add(add(find("thead tr"), "th"), "button").onclick = () => {
    state.descending = column === state.column ? !state.descending : column > 0;
    state.column = column;
    drawTable();
  };
});
find("#whole").onclick = () => zoom(0);
find("#places").onchange = (event) => zoom(Number(event.target.value));

// In a frame that lets it, the page takes its host's theme, and as much height as its table needs.
function fitFrame() {
  const { theme } = frameElement.ownerDocument.documentElement.dataset;
  const { jpThemeLight } = frameElement.ownerDocument.body.dataset;
  const jupyters = { true: "light", false: "dark" }[jpThemeLight];
  document.documentElement.style.colorScheme = jupyters ?? theme ?? "";
  frameElement.style.height = `${document.body.offsetHeight + 4}px`;
}

if (frameElement) {
  new ResizeObserver(fitFrame).observe(document.body);
  for (const part of ["documentElement", "body"]) {
    new MutationObserver(fitFrame).observe(frameElement.ownerDocument[part], { attributes: true });
  }
}

show(state.measure).then(() =>
  chart.on("plotly_icicleclick", ({ nextLevel, points }) => {
    zoom(Number(nextLevel ?? points[0].id));
    // Plotly's own zoom is animated, and its end would put back the widths of the earlier measure.
    return false;
  }),
);
