// Sending files to the server as they are. Dash's own upload would hold them in memory as text.

import { commands } from "../state/commands.js";
import { create, post, setText } from "../state/page.js";
import { publish, tell } from "../state/state.js";

/** @typedef {{token: string, limit: number, limitText: string}} Upload */

/**
 * Each file alone, but a shapefile's parts together.
 * @param {File[]} files
 */
export function inSets(files) {
  /** @type {Map<string, File[]>} */
  const sets = new Map();
  for (const file of files) {
    const name = file.name.replace(/\.(shp|shx|dbf|prj|cpg)$/i, ".shp");
    sets.set(name, [...(sets.get(name) ?? []), file]);
  }
  return sets;
}

/**
 * The server takes all of these files or none. Resolves to nothing, or to words for the user.
 * @param {Upload} upload
 * @param {File[]} files
 * @returns {Promise<string | undefined>}
 */
export async function put(upload, files) {
  for (const [at, file] of files.entries()) {
    const error = await putOne(upload, file, { part: `${at + 1}`, parts: `${files.length}` });
    if (error) return error;
  }
  return undefined;
}

/** @param {Upload} upload @param {File} file @param {Record<string, string>} place */
async function putOne(upload, file, place) {
  const { name, size } = file;
  if (size > upload.limit) return `${name} is over the limit of ${upload.limitText}. Clip it to the study area first.`;
  try {
    const address = `/_river/upload/${upload.token}?${new URLSearchParams({ name, ...place })}`;
    return (await (await fetch(address, { method: "PUT", body: file })).json()).error;
  } catch {
    const { error } = await post("upload/room", { name, size });
    return error ?? `${name} did not arrive whole. Add it again; if it is a folder, zip it first.`;
  }
}

// Asks for one file, sends it, and tells a Dash store where it is.
commands.pickFile = ({ store }) => {
  const picker = create("input", { type: "file" });
  picker.addEventListener("change", async () => {
    const [file] = picker.files ?? [];
    const upload = await post("upload/new", {});
    const error = upload.error ?? (await put(upload, [file]));
    if (error) return setText("problem", error);
    publish();
    tell(store, { token: upload.token, name: file.name });
  });
  picker.click();
};
