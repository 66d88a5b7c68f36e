// How times and check-ins are put in words, the same for experts and contacts.

const CAUSES = { fall: "May have fallen", inactivity: "Unusually still", help: "Asks for help" };
const TIMES = { fall: "It happened at", inactivity: "Still since", help: "Called at" };

/** The time of day, with the date unless it is today's. */
export function clock(seconds) {
  const date = new Date(seconds * 1000);
  const day = date.toDateString() === new Date().toDateString() ? {} : { day: "numeric", month: "short" };
  return date.toLocaleString([], { ...day, hour: "2-digit", minute: "2-digit" });
}

export function duration(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} seconds`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} minutes` : `${Math.round(seconds / 3600)} hours`;
}

export const cause = (checkIn) =>
  CAUSES[checkIn.cause] + (checkIn.wants_help && checkIn.cause !== "help" ? ", and asks for help" : "");

export const when = (checkIn) => `${TIMES[checkIn.cause]} ${clock(checkIn.time)}.`;

export const takenBy = ({ acknowledged_by: name, acknowledged_at: time }) =>
  `Taken by ${name}${time ? ` at ${clock(time)}` : ""}.`;
