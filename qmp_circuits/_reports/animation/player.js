// The controls. They replace the still picture, and take their colours from the page around them.
const STYLE = `
  :host { display: block; max-width: 720px; font: 14px/1.4 system-ui, sans-serif; }
  div { display: flex; flex-wrap: wrap; gap: 6px 10px; align-items: center; margin: 6px 0; }
  button, select { padding: 7px 10px; border: 1px solid #888; border-radius: 4px;
                   background: none; color: inherit; font: inherit; cursor: pointer; }
  option { background: white; color: black; }
  input { flex: 1 1 100px; min-width: 0; accent-color: ${BLUE}; }
  p { margin: 6px 0; }
  p[aria-live] { min-height: 4.2em; }
  small { opacity: 0.85; font-size: 12px; }
  svg { display: block; font-size: 12px; }
  text { text-anchor: middle; dominant-baseline: central; pointer-events: none; }
  [data-pick] { cursor: pointer; }`;
const FRAME_MS = 900;

function add(parent, tag, properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

class Player extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    const data = JSON.parse(this.dataset.frames);
    const root = this.attachShadow({ mode: "open" });
    this.painter = PAINTERS[data.kind](data);
    add(root, "style", { textContent: STYLE });
    add(root, "strong", { textContent: data.title });
    this.addMenus(add(root, "div"));
    this.picture = root.appendChild(document.createElementNS(SVG, "svg"));
    this.picture.setAttribute("role", "img");
    this.picture.onclick = ({ target }) => this.pick(target.dataset);
    this.addControls(add(root, "div"));
    this.caption = add(root, "p");
    this.caption.setAttribute("aria-live", "polite");
    add(add(root, "p"), "small", { textContent: this.painter.key });
    new ResizeObserver(() => this.clientWidth !== this.width && this.show()).observe(this);
    this.show();
  }

  disconnectedCallback() {
    this.pause();
  }

  addMenus(row) {
    this.menus = {};
    for (const [name, { label, options, first = 0 }] of Object.entries(this.painter.menus ?? {})) {
      const menu = add(add(row, "label", { textContent: `${label} ` }), "select", { name });
      menu.append(...options.map((text, place) => new Option(text, place, false, place === first)));
      menu.onchange = () => this.show();
      this.menus[name] = menu;
    }
  }

  addControls(row) {
    const step = (by) => () => {
      this.pause();
      this.show(this.slider.valueAsNumber + by);
    };
    add(row, "button", { textContent: "Back", onclick: step(-1) });
    this.toggle = add(row, "button", { textContent: "Play" });
    this.toggle.onclick = () => (this.timer ? this.pause() : this.play());
    add(row, "button", { textContent: "Step", onclick: step(1) });
    this.slider = add(row, "input", { type: "range", min: 0, value: 0, oninput: step(0) });
    this.slider.setAttribute("aria-label", "Frame");
  }

  // A click on something in the picture chooses it in its menu, or drops it if it is chosen.
  pick({ pick, place, otherwise = place }) {
    if (!pick) return;
    this.menus[pick].value = this.menus[pick].value === place ? otherwise : place;
    this.show();
  }

  play() {
    if (this.slider.value === this.slider.max) this.show(0);
    this.toggle.textContent = "Pause";
    this.timer = setInterval(() => {
      this.show(this.slider.valueAsNumber + 1);
      if (this.slider.value === this.slider.max) this.pause();
    }, FRAME_MS);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.toggle.textContent = "Play";
  }

  show(frame = this.slider.valueAsNumber) {
    const entries = Object.entries(this.menus).map(([name, menu]) => [name, Number(menu.value)]);
    const chosen = Object.fromEntries(entries);
    this.slider.max = this.painter.frames(chosen) - 1;
    this.slider.value = frame; // the slider keeps it in range
    this.width = this.clientWidth;
    this.picture.replaceChildren();
    const width = Math.max(this.width, 280);
    const caption = this.painter.paint(this.picture, width, this.slider.valueAsNumber, chosen);
    this.picture.setAttribute("viewBox", `0 0 ${width} ${this.painter.height}`);
    this.picture.setAttribute("aria-label", caption);
    this.caption.textContent = caption;
  }
}

if (!customElements.get(TAG)) customElements.define(TAG, Player);
