/** What all plots share: their inks, their axes and their life in the page. */
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { useAppearance } from "../ui/appearance";
import "./plots.css";

// The first three are distinct under the common kinds of colour blindness.
const INKS = {
  light: {
    series: [
      "#d9480f",
      "#0d9488",
      "#3e63dd",
      "#ab4aba",
      "#a07800",
      "#60646c",
      "#e93d82",
      "#00a2c7",
    ],
    text: "#60646c",
    grid: "#e8e9ee",
  },
  dark: {
    series: [
      "#ff8b57",
      "#2dd4bf",
      "#8da4ff",
      "#e796f3",
      "#f5d147",
      "#b0b4ba",
      "#ff92ad",
      "#4ccce6",
    ],
    text: "#9ba1aa",
    grid: "#272a2f",
  },
};

export type Ink = typeof INKS.light;

export function useInk(): Ink {
  return INKS[useAppearance()];
}

export function seriesColor(ink: Ink, index: number): string {
  return ink.series[index % ink.series.length] ?? ink.text;
}

export function axisStyle(ink: Ink): uPlot.Axis {
  return {
    stroke: ink.text,
    font: "11px 'Inter Variable', sans-serif",
    grid: { stroke: ink.grid, width: 1 },
    ticks: { show: false },
  };
}

/** An empty plot that fills the element until it is removed. */
export function mountPlot(element: HTMLElement, options: Omit<uPlot.Options, "width" | "height">) {
  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const [, ...lines] = options.series;
  const plot = new uPlot(
    { ...size(), padding: [8, 16, 0, 0], legend: { show: false }, ...options },
    [[], ...lines.map(() => [])],
    element,
  );
  const resizes = new ResizeObserver(() => plot.setSize(size()));
  resizes.observe(element);
  const remove = () => {
    resizes.disconnect();
    plot.destroy();
  };
  return { plot, remove };
}
