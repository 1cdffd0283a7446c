"use strict";

// Draws each cutline.display.chart.Chart. All text goes on a canvas, where it cannot become markup.

const INK = "#14213a";
const GREY = "#7b879b";
const COLOURS = ["#1f5fbf", "#d55e00", "#00875f", "#a8449a", "#b88a00", "#2ba3d4", "#7a4b2a"];
const STYLES = {
  line: {},
  dashed: { borderDash: [5, 4], borderWidth: 1.75, order: 1 },
  dotted_line: { pointRadius: 2 },
  bold: { borderWidth: 5, borderCapStyle: "round", order: 0 },
  dots: { showLine: false, pointRadius: 3.5, pointStyle: "circle", order: 1 },
  marker: { showLine: false, pointRadius: 7, pointHoverRadius: 8, pointStyle: "rectRot", order: 0 },
};

const numbers = (options) =>
  new Intl.NumberFormat("en", { signDisplay: "negative", ...options }).format;
const figure = numbers({ maximumSignificantDigits: 5 });
const compact = numbers({ notation: "compact", maximumSignificantDigits: 4 });
const WRITERS = {
  month: (x) => `${Math.floor(x / 12)}-${String((Math.floor(x) % 12) + 1).padStart(2, "0")}`,
  score: numbers({ maximumSignificantDigits: 7, useGrouping: false }),
  amount: (y) => (Math.abs(y) < 1000 ? figure(y) : Math.round(y).toLocaleString("en")),
  percent: numbers({ style: "percent", maximumFractionDigits: 2 }),
  figure,
};

function monthTicks(scale) {
  const wanted = (scale.max - scale.min) / Math.max(scale.chart.width / 110, 2);
  const step = [1, 2, 3, 6].find((months) => months >= wanted) ?? 12 * Math.ceil(wanted / 12);
  scale.ticks = [];
  for (let value = Math.ceil(scale.min / step) * step; value <= scale.max; value += step) {
    scale.ticks.push({ value });
  }
}

function scaleOf(axis, values) {
  const write = axis.unit === "amount" ? compact : WRITERS[axis.unit];
  const scale = {
    type: "linear",
    beginAtZero: axis.from_zero,
    suggestedMax: axis.reaches ?? undefined,
    title: { display: true, text: axis.label, color: INK },
    ticks: { callback: (value) => write(value), maxRotation: 0, maxTicksLimit: 9 },
    grid: { color: "#e9edf3" },
    border: { color: "#c9d1dd" },
  };
  if (axis.unit === "month") {
    const [min, max] = [Math.min(...values) - 0.5, Math.max(...values) + 0.5];
    Object.assign(scale, { min, max, afterBuildTicks: monthTicks });
  }
  return scale;
}

function datasetOf({ label, points, style, colour, steps_at }) {
  const paint = [INK, GREY][colour] ?? COLOURS[(colour - 2) % COLOURS.length];
  return {
    label,
    data: points.map(([x, y]) => ({ x, y })),
    borderColor: paint,
    backgroundColor: paint,
    borderWidth: 2,
    showLine: true,
    stepped: { start: "after", end: "before" }[steps_at] ?? false,
    pointRadius: points.length === 1 ? 3 : 0,
    order: 2,
    ...STYLES[style],
  };
}

// A legend's key shows the line's own dashes, so that it reads in black and white.
function legendKeys(chart) {
  const keys = Chart.defaults.plugins.legend.labels.generateLabels(chart);
  return keys
    .sort((a, b) => a.datasetIndex - b.datasetIndex)
    .map((key) => {
      const { showLine, borderDash, borderWidth } = chart.data.datasets[key.datasetIndex];
      const line = { pointStyle: "line", lineDash: borderDash, lineWidth: borderWidth };
      return showLine ? { ...key, ...line } : key;
    });
}

function markPlugin(marks) {
  return {
    id: "marks",
    afterDatasetsDraw({ ctx, chartArea: area, scales }) {
      for (const mark of marks) {
        const x = scales.x.getPixelForValue(mark.x);
        const ends = mark.between?.map((y) => scales.y.getPixelForValue(y));
        const [from, to] = ends ?? [area.top, area.bottom];
        ctx.save();
        Object.assign(ctx, { strokeStyle: INK, lineWidth: ends ? 2.5 : 1, textBaseline: "middle" });
        ctx.font = `600 12px ${Chart.defaults.font.family}`;
        ctx.setLineDash(ends ? [] : [3, 3]);
        ctx.beginPath();
        ctx.moveTo(x, from);
        ctx.lineTo(x, to);
        ctx.stroke();
        const width = ctx.measureText(mark.label).width;
        const beside = x + width + 12 > area.right ? x - width - 7 : x + 7;
        const left = ends && Math.abs(from - to) > 50 ? x - width / 2 : beside;
        const y = ends ? (from + to) / 2 : area.bottom - 14;
        ctx.fillStyle = "#ffffffe0";
        ctx.fillRect(left - 3, y - 9, width + 6, 18);
        ctx.fillStyle = INK;
        ctx.fillText(mark.label, left, y);
        ctx.restore();
      }
    },
  };
}

function draw(canvas) {
  const { x, y, series, marks } = JSON.parse(canvas.dataset.chart);
  const marked = marks.map((mark) => mark.x);
  const xScale = scaleOf(x, series.flatMap((line) => line.points.map((point) => point[0])));
  if (marked.length) {
    Object.assign(xScale, { suggestedMin: Math.min(...marked), suggestedMax: Math.max(...marked) });
  }
  const yScale = { ...scaleOf(y), grace: y.unit === "score" ? "5%" : 0 };
  return new Chart(canvas, {
    type: "scatter",
    data: { datasets: series.map(datasetOf) },
    plugins: [markPlugin(marks)],
    options: {
      animation: false,
      maintainAspectRatio: false,
      // Sharp on paper too.
      devicePixelRatio: Math.max(devicePixelRatio, 2),
      interaction: { mode: "nearest", intersect: false },
      scales: { x: xScale, y: yScale },
      plugins: {
        legend: {
          position: "bottom",
          labels: { usePointStyle: true, boxHeight: 10, padding: 14, generateLabels: legendKeys },
        },
        tooltip: {
          callbacks: {
            title: ([item]) => WRITERS[x.unit](item.parsed.x),
            label: (item) => `${item.dataset.label}: ${WRITERS[y.unit](item.parsed.y)}`,
          },
        },
      },
    },
  });
}

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#526078";
const charts = [...document.querySelectorAll("canvas[data-chart]")].map(draw);

// Paper is laid out after this event, so the size is that of .plot in the print style sheet.
addEventListener("beforeprint", () => charts.forEach((chart) => chart.resize(680, 290)));
addEventListener("afterprint", () => charts.forEach((chart) => chart.resize()));
