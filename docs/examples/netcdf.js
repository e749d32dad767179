// Monthly anomalies, and area-weighted means by latitude band, from a model's netCDF file.
import { readFileSync } from "node:fs";
import { bin, datePart, groupBy } from "ndarray-groupies";
import { NetCDFReader } from "netcdfjs";

const file = new NetCDFReader(readFileSync("docs/examples/climate.nc"));
// Along an unlimited dimension, netcdfjs gives one array per record.
const [time, lat, lon, tas] = ["time", "lat", "lon", "tas"].map((name) => file.getDataVariable(name).flat());
const attribute = (variable, name) =>
  file.variables.find((one) => one.name === variable).attributes.find((one) => one.name === name).value;

const cube = { data: Float32Array.from(tas), shape: [time.length, lat.length, lon.length] };
const missingValue = attribute("tas", "_FillValue");
const month = datePart(time, "month", {
  units: attribute("time", "units"),
  calendar: attribute("time", "calendar"),
});

// time × lat × lon: each value, less the mean of its month at its place.
export const anomalies = groupBy(month).transform(cube, {
  func: "nanmean",
  axis: 0,
  apply: "subtract",
  missingValue,
});

// time × band. Keys and weights have one entry per latitude, and repeat along the longitudes.
const byLatitude = (data) => ({ data, shape: [lat.length, 1] });
const weights = byLatitude(lat.map((degrees) => Math.cos((degrees * Math.PI) / 180)));
export const bands = groupBy(bin(byLatitude(lat), [-90, -30, 30, 90])).aggregate(cube, {
  func: "nanmean",
  weights,
  missingValue,
});
