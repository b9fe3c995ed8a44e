import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    outDir: "../backend/morphquad_backend/static",
    emptyOutDir: true,
    // Fonts stay files, so the server's content security policy needs no data: URLs.
    assetsInlineLimit: 0,
    // One bundle, but for the text editor: a view must still open after the link to the server drops.
    chunkSizeWarningLimit: 1800,
  },
  server: { proxy: { "/api": { target: "http://127.0.0.1:8000", ws: true } } },
});
