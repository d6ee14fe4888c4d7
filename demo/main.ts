import { VERSION } from "../src/version.js";
import { byId } from "./ui/dom.js";

byId("version").textContent = VERSION;
