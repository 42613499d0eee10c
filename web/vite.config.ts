import { defineConfig } from "vite";

export default defineConfig({
  // Every address is relative to <base>, which the server sets to the ingress prefix.
  base: "./",
  build: {
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: {
      output: {
        // Ingress takes one request to a connection, so what all pages share travels as one file.
        codeSplitting: {
          groups: [{ name: "shared", test: /node_modules\/(@?preact|@mdi)\/|src\/(api|kit|live)\// }],
        },
      },
    },
  },
});
