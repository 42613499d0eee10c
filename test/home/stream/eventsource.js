// Prints a line for each thing that an EventSource reports, until it gives up.
import { EventSource } from "eventsource";

const source = new EventSource(process.env.STREAM_URL);
source.onopen = () => console.log("open");
source.onmessage = ({ data, lastEventId }) => {
  const event = JSON.parse(data);
  const exact = Number.isSafeInteger(event.seq) && String(event.seq) === lastEventId;
  console.log(exact ? `${event.previous.state} to ${event.current.state}` : `seq ${event.seq} has id ${lastEventId}`);
};
source.addEventListener("close", ({ data }) => console.log(JSON.parse(data).reason));
source.onerror = ({ code }) => console.log(source.readyState === EventSource.CLOSED ? `gave up on ${code}` : "lost");
