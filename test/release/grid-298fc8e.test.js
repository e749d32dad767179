import { testGridAgainst } from "./grid.js";

await testGridAgainst("298fc8e");
