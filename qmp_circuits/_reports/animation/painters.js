// A painter draws one frame from the numbers of frames.py, and returns its caption.
const SVG = "http://www.w3.org/2000/svg";
const [BLUE, ORANGE, RED, GREEN, GREY] = ["#2b7bc4", "#d4620a", "#e0383e", "#1e9150", "#8c8c8c"];

function draw(svg, tag, attributes, text = "") {
  const shape = svg.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

const write = (svg, x, y, text, more) => draw(svg, "text", { x, y, fill: "currentColor", ...more }, text);
const heading = (svg, y, text) => write(svg, 2, y, text, { style: "text-anchor: start" });
const line = (svg, points, stroke, width = 1, more = {}) =>
  draw(svg, "polyline", { points: points.join(" "), fill: "none", stroke, "stroke-width": width, ...more });
const bar = (svg, x, width, base, top, fill, value) =>
  draw(svg, "rect", { x: x - width / 2, y: Math.min(base, top), width, height: Math.abs(base - top), fill, "data-value": value });
const count = (length) => [...Array(length).keys()];
const binary = (number, bits) => number.toString(2).padStart(bits, "0");
const short = (number) => number.toFixed(2).replace("0.", ".").replace("-", "−");
const percent = (share) => `${(100 * share).toFixed(1)}%`;

// A tree's nodes are numbered level by level, so that node k has the children 2k + 1 and 2k + 2.
const levelOf = (node) => Math.floor(Math.log2(node + 1));
const across = (node) => (node + 1.5) / 2 ** levelOf(node) - 1;
const turnsTo = (node) => binary(node + 1, 1).slice(1).replaceAll("0", "L").replaceAll("1", "R");

function query({ words, routers, ports, captions, strike, states, fates }) {
  const [bits, wordBits] = [Math.log2(words.length), words[0].length];
  const qubits = bits + wordBits + 2 * words.length - 4;
  const names = routers.map((_, node) => (node ? `router ${turnsTo(node)}` : "the root"));
  const marks = { spared: ["✓", GREEN], traced: ["~", ORANGE], wrong: ["✗", RED] };
  const top = 78;

  function outcome(error) {
    const those = (fate) => count(words.length).filter((address) => fates[error - 1][address] === fate);
    const part = (fate, name) => (those(fate).length ? ` ${name}: ${those(fate).join(", ")}.` : "");
    const parts = [part("wrong", "Wrong answer"), part("traced", "Right, but out of step"), part("spared", "Spared")];
    return ` The error is on ${names[error - 1]}.${parts.join("")}`;
  }

  function paint(svg, width, frame, { address, error }) {
    const letters = states[error][address].substr(frame * qubits, qubits);
    const codes = [...letters].map((letter) => letter.charCodeAt(0) - "a".charCodeAt(0));
    const ket = (wire) => "01+−?"[codes[wire] % 5];
    const holds = (wire) => Math.floor(codes[wire] / 5); // nothing, an address bit, or a word bit
    const at = (node) => [width * across(node), top + 52 * levelOf(node)];
    const radius = Math.min(12, width / words.length / 2 - 1);

    function qubit(wire, x, y, isRound, more = {}) {
      const style = { fill: ["transparent", BLUE, ORANGE][holds(wire)], stroke: GREY, ...more };
      const box = { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
      draw(svg, "rect", { ...box, rx: isRound ? radius : 2, ...style });
      const ink = holds(wire) ? "white" : "currentColor";
      const weight = holds(wire) || ket(wire) !== "0" ? { "font-weight": 700 } : { opacity: 0.55 };
      write(svg, x, y, ket(wire), { fill: ink, "data-qubit": wire, ...weight });
    }

    let isOpen = [true];
    routers.forEach((router, node) => {
      const [x, y] = at(node);
      for (const side of [0, 1]) {
        const child = 2 * node + 1 + side;
        isOpen[child] = isOpen[node] && holds(router) === 1 && ket(router) !== "?" && side === codes[router] % 5 % 2;
        const ends = [[x, y + radius], [at(child)[0], at(child)[1] - radius]];
        line(svg, ends, isOpen[child] ? BLUE : GREY, isOpen[child] ? 3.5 : 1);
      }
      const isHit = error === node + 1;
      const ring = { stroke: RED, "stroke-width": 3, "stroke-dasharray": frame < strike ? "3 2" : "none" };
      const choice = { "data-pick": "error", "data-place": node + 1, "data-otherwise": 0 };
      qubit(router, node ? x - radius : x, y, true, { ...choice, ...(isHit ? ring : {}) });
      if (node) qubit(ports[node], x + radius, y, false);
    });
    words.forEach((word, place) => {
      const [x, y] = at(routers.length + place);
      const half = Math.min(20, width / words.length / 2 - 1);
      const box = { x: x - half, y: y - 12, width: 2 * half, height: 24, rx: 3, fill: `${GREY}33` };
      const edge = place === address ? { stroke: "currentColor", "stroke-width": 2 } : {};
      draw(svg, "rect", { ...box, ...edge, "data-pick": "address", "data-place": place });
      write(svg, x, y, word, { "font-size": Math.min(12, (3.2 * half) / wordBits) });
      write(svg, x, y + 23, place, { "font-size": 11 });
      if (!error) return;
      const fate = fates[error - 1][place];
      write(svg, x, y + 41, marks[fate][0], { fill: marks[fate][1], "font-size": 18, "font-weight": 700, "data-fate": fate });
    });
    heading(svg, 12, "address (its top bit is the root)");
    write(svg, width - 2, 12, "word", { style: "text-anchor: end" });
    for (const wire of count(bits - 1)) qubit(wire, 14 + 27 * (bits - 2 - wire), 38, true);
    for (const bit of count(wordBits)) qubit(bits + bit, width - 14 - 27 * bit, 38, false);
    const stages = captions[Math.sign(error)];
    return `Stage ${frame} of ${stages.length - 1}: ${stages[frame]}.${error ? outcome(error) : ""}`;
  }

  return {
    paint,
    height: top + 52 * bits + 54,
    frames: ({ error }) => captions[Math.sign(error)].length,
    menus: {
      address: { label: "Address", options: words.map((_, a) => `${a} = ${binary(a, bits)}`), first: Math.floor((2 * words.length) / 3) },
      error: { label: "X error on", options: ["nothing", ...names] },
    },
    key:
      "Click a word to query it, or a router to put an error on it. Circles are routers, named by the turns that lead to them, and squares are ports. " +
      "Blue holds an address bit, and orange a word bit. 0 or + turns left, 1 or − turns right, and ? is entangled. " +
      "After an error, ✗ ends with the wrong word or address, and ✓ is spared. ~ gets the right word, but leaves " +
      "another sign or another state in the tree, so it falls out of step with the spared addresses in a superposition.",
  };
}

function loader({ real, imaginary }) {
  const length = real[0][0].length;
  const bits = Math.log2(length);
  const base = 20 + 46 * bits + 90;

  function paint(svg, width, frame, { atom = 0 }) {
    const at = (node) => [width * across(node), 20 + 46 * levelOf(node)];
    for (const node of count(2 * length - 1)) {
      const [level, [x, y]] = [levelOf(node), at(node)];
      const isKnown = level <= frame;
      if (node) {
        const [left, above] = at((node - 1) >> 1);
        line(svg, [[left, above + 10], [x, y - 10]], isKnown ? BLUE : GREY, isKnown ? 2 : 0.5);
      }
      const amplitude = real[atom][level][(node + 1 - 2 ** level) << (bits - level)];
      const style = { "font-size": Math.min(13, width / 2 ** level / 2.3), "font-weight": level === frame ? 700 : 400 };
      const isCrowded = width / 2 ** level < 32;
      write(svg, x, y + (isCrowded ? 12 * (node % 2) : 0), isKnown ? short(amplitude) : "·", style);
    }
    const parts = imaginary ? [real, imaginary] : [real];
    const each = (0.7 * width) / length / parts.length;
    for (const place of count(length)) {
      const [x] = at(length - 1 + place);
      parts.forEach((part, which) => {
        const value = part[atom][frame][place];
        bar(svg, x + (which - (parts.length - 1) / 2) * each, each, base, base - 70 * value, [BLUE, ORANGE][which], value);
      });
      write(svg, x, base + 80, width / length > 9 * bits ? binary(place, bits) : place);
    }
    line(svg, [[0, base], [width, base]], GREY);
    if (!frame) return "Start: the data register is zero, so the root holds the whole amplitude.";
    if (frame > bits) return "The last level gives each amplitude its phase.";
    return `Level ${frame} of ${bits}: each node's angle turns data qubit ${bits - frame}, which splits its amplitude between its two children.`;
  }

  return {
    paint,
    height: base + 92,
    frames: () => real[0].length,
    menus: real.length > 1 ? { atom: { label: "Atom", options: count(real.length) } } : {},
    key: `Each node shows its amplitude. The bars are the amplitudes of the data register${imaginary ? ", real in blue and imaginary in orange" : ""}, from every gate on the sparse engine.`,
  };
}

function selection({ circuits, item, quantity, source }) {
  // Each circuit has a frame for each number of its rounds, and one for its measurement.
  const frames = circuits.flatMap(({ chances }, number) => count(chances.length + 1).map((round) => [number, round]));
  const values = circuits.flatMap(({ value }) => value ?? []);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const key = `A dot is a better value, with the number of its ${item} after #, and a cross found none. ${source}`;
  const level = (value) => 290 - (75 * (value - low)) / (high - low || 1);

  function paint(svg, width, frame) {
    const [number, round] = frames[frame];
    const { chances, threshold, atom, value } = circuits[number];
    const isMeasured = round === chances.length;
    const shown = chances[Math.min(round, chances.length - 1)];
    const each = width / shown.length;
    heading(svg, 10, `The chance of each ${item}`);
    shown.forEach((chance, place) => {
      const x = each * (place + 0.5);
      bar(svg, x, 0.75 * each, 150, 150 - 115 * chance, isMeasured && place === atom ? ORANGE : BLUE, chance);
      if (each > 30) write(svg, x, 142 - 115 * chance, `${Math.round(100 * chance)}%`);
      if (each > 18 || place % 2 === 0) write(svg, x, 161, place, { "font-size": 11 });
    });
    line(svg, [[0, 150], [width, 150]], GREY);

    heading(svg, 186, `The threshold on ${quantity}, circuit by circuit`);
    const step = width / circuits.length;
    const stairs = [];
    circuits.slice(0, number + 1).forEach((circuit, place) => {
      const [x, y] = [step * (place + 0.5), level(circuit.value ?? circuit.threshold ?? 0)];
      if (circuit.threshold !== null) stairs.push(...[0, 1].map((end) => [step * (place + end), level(circuit.threshold)]));
      if (place === number && !isMeasured) return;
      if (circuit.value === null) return write(svg, x, y, "×", { "font-size": 15 });
      draw(svg, "circle", { cx: x, cy: y, r: 4, fill: ORANGE });
      write(svg, x, y - 13, `#${circuit.atom}`, { "font-size": 11 });
    });
    line(svg, stairs, "currentColor", 1.5);
    line(svg, [[0, level(0)], [width, level(0)]], GREY, 0.5);

    const start = `Circuit ${number + 1} of ${circuits.length}, ${threshold === null ? "no threshold yet" : `threshold ${threshold}`}. `;
    if (!isMeasured) return start + (round ? `After round ${round} of ${chances.length - 1}.` : "Before any round, all are equally likely.");
    if (value === null) return `${start}The measurement found nothing better.`;
    return `${start}The measurement gave ${item} ${atom}, at ${value}. That is the new threshold.`;
  }

  return { paint, height: 300, frames: () => frames.length, key };
}

function result({ signal, sums, left, steps, source }) {
  const residuals = sums.map((sum) => signal.map((sample, i) => sample - sum[i]));
  const peak = [signal, ...sums, ...residuals].reduce((most, curve) => Math.max(most, ...curve.map(Math.abs)), 0) || 1;

  function paint(svg, width, frame) {
    function curve(name, values, middle, colour, thickness) {
      const points = values.map((value, i) => [(width * (i + 0.5)) / values.length, middle - (68 * value) / peak]);
      line(svg, points, colour, thickness, { "data-curve": name, "stroke-linejoin": "round" });
    }
    for (const middle of [92, 256]) line(svg, [[0, middle], [width, middle]], GREY, 0.5);
    heading(svg, 10, "Signal (grey), atoms so far (blue), this step (orange)");
    curve("signal", signal, 92, `${GREY}88`, 5);
    if (frame) curve("step", sums[frame].map((value, i) => value - sums[frame - 1][i]), 92, ORANGE, 1.2);
    curve("sum", sums[frame], 92, BLUE, 2);
    heading(svg, 174, "The residual, on the same scale");
    curve("residual", residuals[frame], 256, RED, 1.5);
    if (!frame) return "Start: the residual is the whole signal.";
    return `Step ${frame} of ${steps.length} takes ${steps[frame - 1]}. The residual is ${percent(left[frame])} of the signal's norm.`;
  }

  return { paint, height: 328, frames: () => sums.length, key: source };
}

const PAINTERS = { query, loader, selection, result };
