export { default } from "nodejs-polars";
