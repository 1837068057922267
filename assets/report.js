// Marks the import report's cases on the map while the report is open.

import { markPoints } from "./map.js";
import { offerToDash } from "./page.js";

offerToDash("markFindings", (points) => {
  markPoints("findings", points);
  markPoints("finding", []);
});
