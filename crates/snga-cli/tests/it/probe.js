// Added to a report by the test: uses the page, and leaves what it saw in the title as hex JSON.
let copied = null;
Object.defineProperty(navigator, "clipboard", { value: { writeText: async (text) => (copied = text) } });
document.getElementById("copy").click();
document.querySelectorAll("details").forEach((details) => (details.open = true));
document.body.style.width = "320px";

const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const seen = {
  copied,
  buttonShown: document.getElementById("copy").offsetWidth > 0,
  injected: document.querySelectorAll("img, marquee").length + (window.injected ?? 0),
  overflows: document.body.scrollWidth > document.body.clientWidth,
  dots: document.querySelectorAll("svg circle").length,
  bestLineDrawn: document.querySelector("path.best").getBoundingClientRect().width > 100,
  mattered: texts(".effects tbody th"),
  bestChoices: texts(".effects tbody tr:first-child td:first-of-type"),
  failures: texts("summary:has(b)"),
  text: document.body.innerText,
};
const bytes = [...new TextEncoder().encode(JSON.stringify(seen))];
document.title = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
