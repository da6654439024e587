// Draws what report/view.py packs, with WebGL 2. A browser that cannot keeps the still picture.
(async (root) => {
  "use strict";
  const part = (selector) => root.querySelector(selector);
  const canvas = part("canvas"), tip = part(".tip"), through = part("input"), chooser = part("select");
  const data = JSON.parse(part("script").textContent);
  const gl = canvas.getContext("webgl2", { alpha: false });
  if (!gl || !window.DecompressionStream) return;

  async function unpacked(text, columns) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const rows = new Int32Array(await new Response(stream).arrayBuffer());
    for (let i = columns; i < rows.length; i++) rows[i] += rows[i - columns];
    return rows;
  }
  const places = async (text) => Float32Array.from(await unpacked(text, 3), (step) => step / data.steps);
  const points = await places(data.points), linePoints = await places(data.linePoints);
  const faces = await unpacked(data.faces, 4), edges = await unpacked(data.edges, 2);
  const shares = await unpacked(data.shares, 1);
  const pointAt = (index) => Array.from(linePoints.subarray(3 * index, 3 * index + 3));

  // Each piece of a line runs from a point to the next, and has both their places on the colour bar.
  const pieces = [], owners = [], offBar = { infinite: -1, "not assessed": -2 };
  const shareAt = (index) => offBar[data.values[index]] ?? shares[index] / 1000;
  data.lines.forEach((line, number) => {
    line.first = owners.length;
    for (let k = 0; k < line.count; k++) {
      const i = owners.push(number) - 1;
      if (k) pieces.push(...pointAt(i - 1), ...pointAt(i), shareAt(i - 1), shareAt(i), i, number);
    }
    chooser.add(new Option(line.name, number));
  });

  // The model has a radius of 1. Depth keeps its scale at any zoom.
  const common = `#version 300 es
    precision highp float;
    uniform mat3 turn; uniform vec3 focus; uniform vec2 scale, pixels;
    uniform float lift, width, chosen, picking; uniform vec4 paint; uniform vec3 colours[${data.colours.length}];
    vec3 seen(vec3 at) { return turn * (at - focus); }
    vec4 clip(vec3 at) { return vec4(at.xy * scale, -(at.z + lift) / 8., 1); }
  `;
  function program(vertex, fragment) {
    const made = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, vertex], [gl.FRAGMENT_SHADER, fragment]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, common + source);
      gl.compileShader(shader);
      gl.attachShader(made, shader);
    }
    gl.linkProgram(made);
    if (!gl.getProgramParameter(made, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(made));
    return made;
  }
  const platePainter = program(
    `layout(location = 0) in vec3 at; out vec3 place;
     void main() { place = seen(at); gl_Position = clip(place); }`,
    `in vec3 place; out vec4 colour;
     void main() {
       vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
       float light = .68 + .36 * abs(dot(normal, vec3(.3, .55, .78)));
       colour = picking > 0. ? vec4(0) : vec4(paint.a > 0. ? paint.rgb * light : paint.rgb, 1);
     }`);
  const linePainter = program(
    `layout(location = 0) in vec3 start; layout(location = 1) in vec3 end; layout(location = 2) in vec4 about;
     out float along; flat out vec4 piece;
     void main() {
       vec4 from = clip(seen(start)), to = clip(seen(end));
       vec2 way = normalize((to.xy - from.xy) * pixels + vec2(1e-4, 0));
       along = float(gl_VertexID / 2); piece = about;
       vec2 aside = vec2(-way.y, way.x) * float(gl_VertexID % 2 * 2 - 1) + way * (along - .5);
       gl_Position = mix(from, to, along) + vec4(aside * width * (about.w == chosen ? 1.9 : 1.) / pixels, 0, 0);
     }`,
    `in float along; flat in vec4 piece; out vec4 colour;
     void main() {
       int last = colours.length() - 3, point = int(piece.z + .5) + int(along > .5);
       float share = min(piece.x, piece.y) < 0. ? (along > .5 ? piece.y : piece.x) : mix(piece.x, piece.y, along);
       float step = clamp(share, 0., .9999) * float(last);
       vec3 shade = mix(colours[int(step)], colours[int(step) + 1], fract(step));
       colour = vec4(share < 0. ? colours[last + int(.5 - share)] : shade, 1);
       if (picking > 0.) colour = vec4(point & 255, point >> 8 & 255, point >> 16, 255) / 255.;
     }`);

  function filled(target, values) {
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, values, gl.STATIC_DRAW);
  }
  function shape(values, sizes, indices) {
    const made = gl.createVertexArray(), stride = sizes.reduce((sum, size) => sum + size);
    gl.bindVertexArray(made);
    filled(gl.ARRAY_BUFFER, values);
    sizes.forEach((size, slot) => {
      gl.enableVertexAttribArray(slot);
      gl.vertexAttribPointer(slot, size, gl.FLOAT, false, 4 * stride, 12 * slot);
      gl.vertexAttribDivisor(slot, indices ? 0 : 1);
    });
    if (indices) filled(gl.ELEMENT_ARRAY_BUFFER, indices);
    return made;
  }
  const corners = [0, 1, 2, 0, 2, 3];
  const triangles = new Uint32Array(faces.length * 1.5).map((_, i) => faces[4 * Math.floor(i / 6) + corners[i % 6]]);
  const plates = shape(points, [3], triangles), outline = shape(points, [3], new Uint32Array(edges));
  const welds = shape(new Float32Array(pieces), [3, 3, 4]);
  const colours = data.colours.flatMap((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16) / 255));

  // `zoom` is in CSS pixels for the model's radius.
  const view = { azimuth: 0, elevation: 0, focus: [0, 0, 0], zoom: 1, chosen: -1 };
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  function axes() {
    const [c, s] = [Math.cos(view.azimuth), Math.sin(view.azimuth)];
    const [flat, up] = [Math.cos(view.elevation), Math.sin(view.elevation)];
    return [[-s, c, 0], [-up * c, -up * s, flat], [flat * c, flat * s, up]];
  }
  function fit(values, margin) {
    const turned = axes(), low = [9, 9, 9], high = [-9, -9, -9];
    for (let i = 0; i < values.length; i += 3) {
      const point = [values[i], values[i + 1], values[i + 2]];
      turned.forEach((axis, k) => {
        low[k] = Math.min(low[k], dot(axis, point));
        high[k] = Math.max(high[k], dot(axis, point));
      });
    }
    view.focus = [0, 1, 2].map((j) => turned.reduce((sum, axis, k) => sum + axis[j] * (low[k] + high[k]) / 2, 0));
    const sizes = [canvas.clientWidth, canvas.clientHeight];
    view.zoom = Math.min(...sizes.map((size, k) => size / Math.max(high[k] - low[k], 0.02))) / margin;
  }

  function draw(picking) {
    const [width, height, turned] = [canvas.clientWidth, canvas.clientHeight, axes()];
    function use(painter, vertices, values) {
      const at = (name) => gl.getUniformLocation(painter, name);
      gl.useProgram(painter);
      gl.bindVertexArray(vertices);
      gl.uniformMatrix3fv(at("turn"), true, turned.flat());
      gl.uniform3fv(at("colours"), colours);
      const shared = { focus: view.focus, pixels: [width, height], picking: [+picking], chosen: [view.chosen] };
      const every = { ...shared, scale: [2 * view.zoom / width, 2 * view.zoom / height], ...values };
      for (const [name, value] of Object.entries(every)) gl[`uniform${value.length}fv`](at(name), value);
    }
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.clearColor(...Array(4).fill(picking ? 0 : 1));
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    use(platePainter, plates, { lift: [0], paint: [0.87, 0.89, 0.92, 1] });
    gl.drawElements(gl.TRIANGLES, triangles.length, gl.UNSIGNED_INT, 0);
    use(platePainter, outline, { lift: [2 / view.zoom], paint: [0.54, 0.58, 0.64, 0] });
    gl.drawElements(gl.LINES, edges.length, gl.UNSIGNED_INT, 0);
    for (const hidden of through.checked ? [true, false] : [false]) {
      gl.depthFunc(hidden ? gl.GREATER : gl.LEQUAL);
      gl.depthMask(!hidden);
      use(linePainter, welds, { lift: [14 / view.zoom], width: [hidden ? 1.6 : 4.5] });
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, pieces.length / 10);
    }
  }

  // For pointing, the lines are drawn unseen in colours that count their points from 1.
  const counted = gl.createFramebuffer(), stores = [gl.createRenderbuffer(), gl.createRenderbuffer()];
  let isCounted = false, isAsked = false;
  function pointNear(x, y) {
    gl.bindFramebuffer(gl.FRAMEBUFFER, counted);
    if (!isCounted) {
      [[gl.RGBA8, gl.COLOR_ATTACHMENT0], [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT]].forEach(([format, slot], k) => {
        gl.bindRenderbuffer(gl.RENDERBUFFER, stores[k]);
        gl.renderbufferStorage(gl.RENDERBUFFER, format, canvas.width, canvas.height);
        gl.framebufferRenderbuffer(gl.FRAMEBUFFER, slot, gl.RENDERBUFFER, stores[k]);
      });
      draw(true);
      isCounted = true;
    }
    const ratio = canvas.width / canvas.clientWidth, reach = Math.ceil(6 * ratio), side = 2 * reach + 1;
    const found = new Uint8Array(4 * side * side);
    const [left, bottom] = [x * ratio - reach, canvas.height - y * ratio - reach].map(Math.round);
    gl.readPixels(left, bottom, side, side, gl.RGBA, gl.UNSIGNED_BYTE, found);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    let nearest = -1, least = Infinity;
    for (let i = 0; i < side * side; i++) {
      const distance = Math.hypot(i % side - reach, Math.floor(i / side) - reach);
      const point = found[4 * i] + 256 * found[4 * i + 1] + 65536 * found[4 * i + 2] - 1;
      if (point >= 0 && distance < least) [nearest, least] = [point, distance];
    }
    return nearest;
  }

  function redraw(hasMoved = true) {
    isCounted &&= !hasMoved;
    if (isAsked) return;
    isAsked = true;
    requestAnimationFrame(() => {
      isAsked = false;
      draw(false);
      const [right, up] = axes();
      root.querySelectorAll("svg line").forEach((line, k) => {
        const ends = [[line, "x2", "y2", 24], [line.nextElementSibling, "x", "y", 33]];
        for (const [element, x, y, length] of ends) {
          element.setAttribute(x, length * right[k]);
          element.setAttribute(y, -length * up[k]);
        }
      });
    });
  }
  function choose(number) {
    if (number !== view.chosen) redraw(false);
    view.chosen = number;
  }
  function hover(x, y) {
    const point = pointNear(x, y), line = data.lines[owners[point]];
    const withUnit = (text) => (text in offBar ? text : `${text} ${data.unit}`.trim());
    tip.hidden = !line;
    choose(line ? owners[point] : Number(chooser.value || -1));
    if (!line) return;
    const [here, worst] = [data.values[point], line.worst].map(withUnit);
    tip.textContent = `${line.name}\n${data.quantity} here: ${here}\nThe ${data.worstIs} on this weld: ${worst}`;
    tip.style.left = `${Math.max(0, x + tip.offsetWidth + 14 > canvas.clientWidth ? x - tip.offsetWidth - 14 : x + 14)}px`;
    tip.style.top = `${y + 14}px`;
  }
  function slide(x, y) {
    const [right, up] = axes();
    view.focus = view.focus.map((at, k) => at - (x * right[k] - y * up[k]) / view.zoom);
  }
  function spin(x, y) {
    view.azimuth -= x / 150;
    view.elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, view.elevation + y / 150));
  }
  function magnify(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    const [across, down] = [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2];
    slide(-across, -down);
    view.zoom = Math.max(20, Math.min(5e5, view.zoom * factor));
    slide(across, down);
  }
  function reset() {
    Object.assign(view, { azimuth: data.azimuth, elevation: data.elevation, chosen: -1 });
    chooser.value = "";
    fit(points, 1.15);
    redraw();
  }

  const pressed = new Map(), placeOf = (event) => [event.offsetX, event.offsetY];
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(event));
    hover(...placeOf(event));
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const [x, y] = placeOf(event), before = pressed.get(event.pointerId);
    if (!before) return hover(x, y);
    const other = [...pressed.values()].find((place) => place !== before);
    if (other) {
      const [now, then] = [[x, y], before].map((at) => Math.hypot(at[0] - other[0], at[1] - other[1]) || 1);
      slide((x - before[0]) / 2, (y - before[1]) / 2);
      magnify(now / then, (x + other[0]) / 2, (y + other[1]) / 2);
    } else (event.shiftKey || event.buttons > 1 ? slide : spin)(x - before[0], y - before[1]);
    pressed.set(event.pointerId, [x, y]);
    tip.hidden = true;
    redraw();
  };
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "touch") return;
    tip.hidden = true;
    choose(Number(chooser.value || -1));
  };
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), ...placeOf(event));
    tip.hidden = true;
    redraw();
  }, { passive: false });
  canvas.onkeydown = (event) => {
    const way = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || !(way || factor)) return;
    event.preventDefault();
    if (way) (event.shiftKey ? slide : spin)(...way);
    else magnify(factor);
    redraw();
  };
  chooser.onchange = () => {
    const line = data.lines[chooser.value];
    if (!line) return reset();
    view.chosen = Number(chooser.value);
    fit(linePoints.subarray(3 * line.first, 3 * (line.first + line.count)), 2.5);
    redraw();
  };
  through.onchange = () => redraw();
  part("button").onclick = reset;
  canvas.addEventListener("webglcontextlost", () => { root.hidden = true; });

  root.hidden = false;
  reset();
  new ResizeObserver(() => {
    if (!canvas.clientWidth) return;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    redraw();
  }).observe(canvas);
})(document.currentScript.parentElement);
