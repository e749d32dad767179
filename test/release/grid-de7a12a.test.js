import { testGridAgainst } from "./grid.js";

await testGridAgainst("de7a12a");
