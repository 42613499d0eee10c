// A link that fails.

/** Lets the next POST to a path that ends so reach Latchkey, and cuts off its reply. */
export async function loseReply(app, ending) {
  app.allow(/ERR_CONNECTION_RESET/);
  const session = await app.page.context().newCDPSession(app.page);
  let lost = false;
  session.on("Fetch.requestPaused", async ({ requestId, request }) => {
    if (lost || request.method !== "POST") return session.send("Fetch.continueRequest", { requestId });
    lost = true;
    await session.send("Fetch.failRequest", { requestId, errorReason: "ConnectionReset" });
    await session.send("Fetch.disable");
  });
  await session.send("Fetch.enable", { patterns: [{ urlPattern: `*${ending}`, requestStage: "Response" }] });
}
