// Puts together what a server adds to the page.

import { data } from "./data.js";
import { byId, html } from "./dom.js";
import { renderNow } from "./state.js";
import { startSync } from "./sync.js";
import { mountViewer } from "./viewer.js";

if (data.has_index) byId("name").before(html("a", { id: "back", href: "../" }, "‹ All recordings"));
byId("toolbar").append(html("p", { id: "fault", class: "fault", role: "alert" }));
startSync();
mountViewer();
renderNow();
