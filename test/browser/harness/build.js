import { execFileSync } from "node:child_process";
import { join } from "node:path";

export const binary = join(import.meta.dirname, "../results/latchkey");

export default function build() {
  execFileSync("go", ["build", "-o", binary, "latchkey/cmd/latchkey"], { cwd: import.meta.dirname, stdio: "inherit" });
}
