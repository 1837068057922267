// How each kind of point is drawn, in drawing order. A radius is in units that grow with the zoom.
// A point with no colour takes its row's shade; one with a letter is a badge on the markers' canvas.
// Quiet ones come first, and are left out while the map is crowded.

/** @type {Record<string, any>} */
export const POINT_LOOKS = {
  barrier: { radius: 1.3, colour: "#8b949b", key: "Other barrier", isQuiet: true },
  modelled: { radius: 1.6, colour: "#9b59b6", key: "Unsurveyed crossing", isQuiet: true },
  crossing: { radius: 1.1, colour: "#7d868d", key: "Crossing", isQuiet: true },
  stretch: { radius: 1.1, colour: "#7d868d", key: "Flooded stretch", isQuiet: true },
  action: { radius: 1.3, colour: "#8b949b", key: "Action", isQuiet: true },
  parcel: { radius: 1, colour: "#aab0b0", key: "Parcel" },
  reserve: { letter: "R", colour: "#1f7a3e", key: "Protected" },
  dam: { radius: 2.4, colour: "#3c4650", key: "Dam" },
  reached: { radius: 3 },
  patch: { radius: 2.2, key: "Patch" },
  place: { radius: 3, key: "Place" },
  mouth: { pixels: 6, colour: "#082a55", inside: "#ffffff", key: "Mouth" },
  destination: { letter: "D", colour: "#c21f1f", key: "Destination" },
  station: { letter: "S", colour: "#0b7a5c", key: "Station" },
  hospital: { letter: "H", colour: "#c21f1f", key: "Hospital" },
};

export const OUT_OF_REACH = "#c9a26b";

/** @param {string} colour */
export const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
