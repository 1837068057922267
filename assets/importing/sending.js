// Sending files to the server as they are. Dash's own upload would hold them in memory as text.

import { commands } from "../state/commands.js";
import { create, post, setText } from "../state/page.js";
import { publish, tell } from "../state/state.js";

/** Resolves to nothing, or to words for the user. @param {{token: string, limit: number, limitText: string}} upload @param {File} file */
export async function put(upload, file) {
  if (file.size > upload.limit) return `${file.name} is over the limit of ${upload.limitText}. Clip it to the study area first.`;
  try {
    const address = `/_river/upload/${upload.token}?name=${encodeURIComponent(file.name)}`;
    return (await (await fetch(address, { method: "PUT", body: file })).json()).error;
  } catch {
    return `${file.name} could not be sent. If it is a folder, zip it first.`;
  }
}

// Asks for one file, sends it, and tells a Dash store where it is.
commands.pickFile = ({ store }) => {
  const picker = create("input", { type: "file" });
  picker.addEventListener("change", async () => {
    const [file] = picker.files ?? [];
    const upload = await post("upload/new", {});
    const error = upload.error ?? (await put(upload, file));
    if (error) return setText("problem", error);
    publish();
    tell(store, { token: upload.token, name: file.name });
  });
  picker.click();
};
