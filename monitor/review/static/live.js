// Keeps an open page true: fetches it again now and then, and says so loudly when that fails.

const interval = Number(document.body.dataset.refreshMs);
const warning = document.getElementById("contact");
let heardAt = new Date();
let busy = false;

function inUse(element) {
  const typed = [...element.querySelectorAll("input[type=text]")].some((input) => input.value);
  return typed || document.activeElement?.matches("input") && element.contains(document.activeElement);
}

// A link that had the keyboard's focus, and sections that were open, stay so.
function replace(old, fresh) {
  if (fresh.innerHTML === old.innerHTML) return;
  const reachable = "a, button, summary, [tabindex]";
  const focused = [...old.querySelectorAll(reachable)].indexOf(document.activeElement);
  const open = [...old.querySelectorAll("details[open]")].map((details) => details.id);
  old.replaceChildren(...fresh.childNodes);
  for (const details of old.querySelectorAll("details")) details.open = open.includes(details.id);
  old.querySelectorAll(reachable)[focused]?.focus({ preventScroll: true });
}

function showLoss(cause) {
  document.body.classList.add("lost");
  warning.hidden = false;
  warning.textContent =
    `No contact with the station since ${heardAt.toLocaleString()} (${cause}). ` +
    "What this page shows may no longer be true.";
  if (!document.title.startsWith("NO CONTACT")) document.title = `NO CONTACT · ${document.title}`;
}

async function refresh() {
  if (busy) return;
  busy = true;
  try {
    const response = await fetch(location.origin + location.pathname + location.search, {
      signal: AbortSignal.timeout(Math.max(interval, 10000)),
    });
    if (!response.ok) return showLoss(`the server answered ${response.status}`);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const old of document.querySelectorAll("[data-live]")) {
      const fresh = page.getElementById(old.id);
      if (!fresh) return showLoss("another page answered");
      if (!inUse(old)) replace(old, fresh);
    }
    heardAt = new Date();
    document.title = page.title;
    document.body.classList.remove("lost");
    warning.hidden = true;
    document.dispatchEvent(new Event("refreshed"));
  } catch {
    showLoss("the server does not answer");
  } finally {
    busy = false;
  }
}

setInterval(refresh, interval);
// Timers stand still in a sleeping phone or a hidden tab.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("pageshow", (event) => event.persisted && refresh());
