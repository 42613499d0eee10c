type Colour = [red: number, green: number, blue: number];

/** Our variables, and those of Home Assistant that they follow. */
const followed = {
  "--page": "--primary-background-color",
  "--card": "--card-background-color",
  "--text": "--primary-text-color",
};

/** Secondary text is a blend of these, so they need more contrast than text itself does. */
const leastContrast = 10;

function parentRoot(): HTMLElement | undefined {
  try {
    return parent === window ? undefined : parent.document.documentElement;
  } catch {
    return undefined;
  }
}

/** Returns nothing for a gradient, or a colour that is not opaque. */
function parse(text: string): Colour | undefined {
  const probe = new Option().style;
  probe.color = text;
  const parts = /^rgb\((\d+), (\d+), (\d+)\)$/.exec(probe.color);
  return parts ? [Number(parts[1]), Number(parts[2]), Number(parts[3])] : undefined;
}

function luminance([red, green, blue]: Colour): number {
  const linear = (value: number): number => (value / 255) ** 2.2;
  return 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
}

function contrast(a: Colour, b: Colour): number {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** Follows Home Assistant's theme when the app is in its frame, and otherwise the system's. */
export function followTheme(): void {
  const root = document.documentElement;
  const host = parentRoot();
  const system = matchMedia("(prefers-color-scheme: dark)");

  function apply(): void {
    const hostStyle = host && getComputedStyle(host);
    const colours = Object.values(followed).map((name) => parse(hostStyle?.getPropertyValue(name) ?? ""));
    const [page, card, text] = colours;
    const dark = text ? luminance(text) > 0.3 : system.matches;
    root.dataset.theme = dark ? "dark" : "light";

    const legible = page && card && text && Math.min(contrast(text, page), contrast(text, card)) >= leastContrast;
    for (const [i, name] of Object.keys(followed).entries()) {
      root.style.setProperty(name, legible ? `rgb(${colours[i]?.join(" ")})` : null);
    }
  }

  apply();
  system.addEventListener("change", apply);
  if (!host) return;
  const observer = new MutationObserver(apply);
  observer.observe(host, { attributeFilter: ["style", "class"] });
  addEventListener("pagehide", () => observer.disconnect());
}
