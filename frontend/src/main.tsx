import "@fontsource-variable/inter";
import "@fontsource-variable/jetbrains-mono";
import "@radix-ui/themes/styles.css";
import "./ui/layout.css";
import "./ui/parts.css";
import "./ui/fields/fields.css";
import "./ui/colors.css";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { startSession } from "./features/settings/session";

startSession();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
