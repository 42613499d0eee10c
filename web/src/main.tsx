import { render } from "preact";
import { App } from "./app/App";
import { restoreFragment } from "./app/next";
import { reportUncaught } from "./app/report";
import { startRouter } from "./app/router";
import { isPage } from "./app/routes";
import { followTheme } from "./app/theme";
import { askBeforeUnload, shieldTaps } from "./kit";

reportUncaught();
followTheme();
shieldTaps();
askBeforeUnload();
restoreFragment();
startRouter(isPage);
render(<App />, document.getElementById("app") ?? document.body);
