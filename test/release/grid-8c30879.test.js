import { testGridAgainst } from "./grid.js";

await testGridAgainst("8c30879");
