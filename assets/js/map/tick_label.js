// The body of the map's tick formatter. A circuit's plane is in volts, and its labels in mV.
const value = Number((tick * scale).toPrecision(10));
const blank = Math.abs(tick) < 1e-9 * Math.abs(ticks[1] - ticks[0]);
return blank ? "0" : String(value).replace(/^-/, "−");
