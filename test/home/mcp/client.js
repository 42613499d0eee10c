// The official client behind a pipe. Each line in is [method, params], and each line out is {result} or {error}.
import { createInterface } from "node:readline";

import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

let client;
const methods = {
  async connect({ url, token }) {
    await client?.close();
    client = new Client({ name: "test", version: "1" });
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit: { headers } }));
    // From here on the client checks each result against its tool's output schema.
    return { ...(await client.listTools()), instructions: client.getInstructions() };
  },
  call: (params) => client.callTool(params),
};

for await (const line of createInterface({ input: process.stdin })) {
  const [method, params] = JSON.parse(line);
  const reply = await methods[method](params).then(
    (result) => ({ result }),
    ({ code, message }) => ({ error: `${code} ${message}` }),
  );
  console.log(JSON.stringify(reply));
}
await client?.close();
