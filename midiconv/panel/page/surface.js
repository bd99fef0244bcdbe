// A canvas that is drawn in CSS pixels, at most once a frame, and only while it is laid out.

// A third pixel to the point more than doubles a phone's work, and cannot be seen.
const MAX_DENSITY = 2;
const theme = getComputedStyle(document.documentElement);

export const COLOURS = Object.fromEntries(
  ["line", "dim", "accent", "warn", "page"].map((name) => [
    name,
    theme.getPropertyValue(`--${name}`).trim(),
  ]),
);

/** Gives a function that asks for `draw(pen, width, height)` to be called. */
export function surface(canvas, draw) {
  const pen = canvas.getContext("2d");
  let width = 0;
  let height = 0;
  let asked = false;

  function paint() {
    asked = false;
    if (!width || !height) return;
    pen.setTransform(canvas.width / width, 0, 0, canvas.height / height, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.font = "13px system-ui, sans-serif";
    pen.lineJoin = pen.lineCap = "round";
    draw(pen, width, height);
  }

  new ResizeObserver(([{ contentRect }]) => {
    ({ width, height } = contentRect);
    const density = Math.min(devicePixelRatio, MAX_DENSITY);
    canvas.width = Math.round(width * density);
    canvas.height = Math.round(height * density);
    paint();
  }).observe(canvas);

  return () => {
    if (!asked && width) requestAnimationFrame(paint);
    asked ||= width > 0;
  };
}

export function stroke(pen, points, colour, lineWidth) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour;
  pen.lineWidth = lineWidth;
  pen.stroke();
}

/** A curve, tinted down to `floor`. */
export function area(pen, points, floor, colour) {
  stroke(pen, points, colour, 3);
  pen.lineTo(points.at(-1)[0], floor);
  pen.lineTo(points[0][0], floor);
  pen.fillStyle = colour;
  pen.globalAlpha = 0.14;
  pen.fill();
  pen.globalAlpha = 1;
}

export function caption(pen, text, x, y, align = "center") {
  pen.fillStyle = COLOURS.dim;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}
