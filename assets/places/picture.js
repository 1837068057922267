// The map as a PNG, with a heading, and the legend, scale and credits as the page shows them.

import { create } from "../state/page.js";

const SHARPNESS = 2;
const PATIENCE_MS = 6000;

/** A copy that looks the same without the page's style sheets. @param {Node} node @returns {Node} */
function styled(node) {
  if (!(node instanceof HTMLElement)) return node.cloneNode(true);
  const [copy, style] = [/** @type {HTMLElement} */ (node.cloneNode()), getComputedStyle(node)];
  for (const name of style) copy.style.setProperty(name, style.getPropertyValue(name));
  const sign = getComputedStyle(node, "::before").content.match(/^"(.+)"$/)?.[1] ?? "";
  copy.append(sign, ...[...node.childNodes].map(styled));
  return copy;
}

/** @param {Element} element */
async function imageOf(element) {
  const { width, height } = element.getBoundingClientRect();
  const copy = /** @type {HTMLElement} */ (styled(element));
  Object.assign(copy.style, { position: "static", margin: "0" });
  const inside = `<foreignObject width="100%" height="100%">${new XMLSerializer().serializeToString(copy)}</foreignObject>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${Math.ceil(width)}" height="${Math.ceil(height)}">${inside}</svg>`;
  const image = create("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  return image;
}

/** @param {string} selector */
const textOf = (selector) => document.querySelector(selector)?.textContent?.trim() ?? "";

/** The study's name and the plan's figures, with their small print. @param {HTMLElement} frame @param {string} name */
async function headingFor(frame, name) {
  /** @param {string} figure */
  const words = (figure) => [textOf(`#figure-${figure}`), textOf(`#figure-${figure}-note`)].filter(Boolean);
  const badges = [...document.querySelectorAll("#scope .badge")].map((badge) => badge.textContent);
  const whatIfs = [...document.querySelectorAll("#in-force .words")].map((each) => each.textContent);
  const figures = [...whatIfs, words("projects").join(" "), words("value").join(" "), words("proof").join(". ")];
  const line = [...badges, ...(document.body.classList.contains("unanswered") ? [] : figures)].filter(Boolean).join(" · ");
  const heading = frame.appendChild(create("div", { className: "picture-heading" }));
  heading.append(create("h3", { textContent: textOf("#scope h1") || name }), create("small", { textContent: line }));
  const image = imageOf(heading); // It is copied at once, so the page never shows it.
  heading.remove();
  return image;
}

/** @param {any} map @param {string} name The study's. @param {() => void} layOutLabels */
export async function savePicture(map, name, layOutLabels) {
  const frame = /** @type {HTMLElement} */ (map.getContainer().closest(".map"));
  const { x, y, width, height } = frame.getBoundingClientRect();
  const heading = await headingFor(frame, name);
  const ratio = Math.max(map.getPixelRatio(), SHARPNESS);
  const canvas = create("canvas", { width: ratio * width, height: ratio * (height + heading.height) });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(ratio, ratio);
  Object.assign(pen, { fillStyle: "white" }).fillRect(0, 0, width + 1, height + heading.height + 1);
  /** @param {CanvasImageSource} image @param {Element} element */
  const put = (image, element) => {
    const box = element.getBoundingClientRect();
    if (box.width && box.height) pen.drawImage(image, box.x - x, box.y - y + heading.height, box.width, box.height);
  };

  map.setPixelRatio(ratio);
  try {
    await Promise.race([map.once("idle"), new Promise((done) => setTimeout(done, PATIENCE_MS))]);
    layOutLabels();
    map.redraw(); // WebGL keeps a frame only until the browser has shown it.
    for (const layer of map.getContainer().querySelectorAll("canvas")) if (layer.width) put(layer, layer);
  } finally {
    map.setPixelRatio(null);
  }
  pen.drawImage(heading, 0, 0);
  for (const part of frame.querySelectorAll(".legend, .map-footer")) if (part.clientHeight) put(await imageOf(part), part);

  const blob = await new Promise((done) => canvas.toBlob(done));
  const file = `${name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").toLowerCase() || "study"}-map.png`;
  const link = create("a", { href: URL.createObjectURL(blob), download: file });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
