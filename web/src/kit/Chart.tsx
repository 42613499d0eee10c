import type { VNode } from "preact";
import type { Tone } from "./Layout";

export interface Series {
  name: string;
  tone: Tone;
  values: readonly number[];
}

interface BarsProps {
  label: string;
  series: readonly Series[];
  labels?: readonly string[];
}

function totalsOf(series: readonly Series[]): number[] {
  const length = Math.max(0, ...series.map(({ values }) => values.length));
  return Array.from({ length }, (_, i) => series.reduce((sum, { values }) => sum + (values[i] ?? 0), 0));
}

function Bars({ label, series, labels }: BarsProps): VNode {
  const totals = totalsOf(series);
  const peak = Math.max(1, ...totals);
  return (
    <svg
      class="bars"
      viewBox={`0 0 ${totals.length || 1} 100`}
      preserveAspectRatio="none"
      role="img"
      aria-label={label}
    >
      {totals.map((total, i) => {
        // A bar with anything in it must show, however high the peak is.
        const scale = total && Math.max(100 / peak, 4 / total);
        let y = 100;
        return (
          <g key={i}>
            {labels && <title>{[labels[i], ...series.map((s) => `${s.name}: ${s.values[i] ?? 0}`)].join("\n")}</title>}
            <rect class="bars-slot" x={i} width={1} height={100} />
            {series.map(({ name, tone, values }) => {
              const height = (values[i] ?? 0) * scale;
              y -= height;
              return height > 0 && <rect key={name} class={tone} x={i + 0.12} y={y} width={0.76} height={height} />;
            })}
          </g>
        );
      })}
    </svg>
  );
}

/** Stacked bars with a legend. Each of the labels names one bar, and the first, middle and last mark the axis. */
export function Chart({ label, series, labels }: Required<BarsProps>): VNode {
  const marks = new Set([0, Math.floor(labels.length / 2), labels.length - 1]);
  return (
    <div class="chart">
      <div class="chart-legend">
        {series.map(({ name, tone, values }) => (
          <span key={name}>
            <i class={tone} /> {name} <strong>{values.reduce((a, b) => a + b, 0).toLocaleString()}</strong>
          </span>
        ))}
      </div>
      <div class="chart-axis">{Math.max(1, ...totalsOf(series)).toLocaleString()}</div>
      <Bars label={label} series={series} labels={labels} />
      <div class="chart-axis">
        {[...marks].map((i) => (
          <span key={i}>{labels[i]}</span>
        ))}
      </div>
    </div>
  );
}

/** The bars alone, small enough for a row. The label should say what they add up to. */
export function Sparkline(props: BarsProps): VNode {
  return (
    <span class="sparkline">
      <Bars {...props} />
    </span>
  );
}
