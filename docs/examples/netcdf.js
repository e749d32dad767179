// Monthly anomalies, and area-weighted means by latitude band, from a model's netCDF file.
import { readFileSync } from "node:fs";
import { bin, datePart, groupBy, toNumbers } from "ndarray-groupies";
import { NetCDFReader } from "netcdfjs";

const file = new NetCDFReader(readFileSync("docs/examples/climate.nc"));
const attribute = (variable, name) =>
  file.variables.find((one) => one.name === variable).attributes.find((one) => one.name === name)?.value;

// Along an unlimited dimension, netcdfjs gives one array per record.
const read = (variable) =>
  toNumbers(file.getDataVariable(variable).flat(), {
    missingValue: attribute(variable, "_FillValue"),
    scaleFactor: attribute(variable, "scale_factor"),
    addOffset: attribute(variable, "add_offset"),
  });
const [time, lat, lon, tas] = ["time", "lat", "lon", "tas"].map(read);

// netcdfjs hands on the padding of a record with an odd number of int16, so the stride follows the data.
const stride = [Math.floor(tas.length / time.length), lon.length, 1];
const cube = { data: tas, shape: [time.length, lat.length, lon.length], stride };
const month = datePart(time, "month", {
  units: attribute("time", "units"),
  calendar: attribute("time", "calendar"),
});

// time × lat × lon: each value, less the mean of its month at its place.
export const anomalies = groupBy(month).transform(cube, { func: "nanmean", axis: 0, apply: "subtract" });

// time × band. Keys and weights have one entry per latitude, and repeat along the longitudes.
const byLatitude = (data) => ({ data, shape: [lat.length, 1] });
const weights = byLatitude(lat.map((degrees) => Math.cos((degrees * Math.PI) / 180)));
export const bands = groupBy(bin(byLatitude(lat), [-90, -30, 30, 90])).aggregate(cube, {
  func: "nanmean",
  weights,
});
