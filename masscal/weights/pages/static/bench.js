// The server holds the state. This shows it, and sends each press with the prompt that it answers.
const bench = document.getElementById("bench");
const find = (id) => document.getElementById(id);
const seen = () => `${bench.dataset.token} ${bench.dataset.state}`;
let turn = 0; // an answer that a later request has overtaken is dropped
let asked = 0;
let sending = false;
let leaving = false;

function focusPrompt() {
  (bench.querySelector("#press input") || find("go") || find("stopped")).focus();
}

function fill(id, text, box = id) {
  if (!find(id)) return;
  if (find(id).textContent !== text) find(id).textContent = text;
  if (box) find(box).hidden = !text;
}

function show(now) {
  if (now.ended) {
    leaving = true;
    location.replace(now.ended);
    return;
  }
  if (now.html && `${now.token} ${now.state}` !== seen()) {
    bench.innerHTML = now.html; // a template's output, in which users' text is escaped
    Object.assign(bench.dataset, { token: now.token, step: now.step, state: now.state });
    focusPrompt();
  }
  fill("reading", now.reading || "–", null);
  fill("seconds", now.settling_s ? `${now.settling_s} s` : "", "settling");
  fill("remark", now.remark);
  if (find("unstable")) find("unstable").hidden = now.stable || !now.reading;
}

function complain({ error, field }) {
  bench.querySelectorAll(".error").forEach((each) => (each.textContent = ""));
  bench.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
  if (!find(`f-${field}`)) return fill("remark", error);
  find(`e-${field}`).textContent = error;
  find(`f-${field}`).setAttribute("aria-invalid", "true");
  find(`f-${field}`).focus();
}

async function ask(path, body) {
  const { job, comparator, csrf } = bench.dataset;
  const mine = ++turn;
  asked = Date.now();
  try {
    const response = await fetch(`${path}?${new URLSearchParams({ job, comparator, seen: seen() })}`, {
      method: body ? "POST" : "GET",
      body,
      headers: { "x-csrf-token": csrf },
      redirect: "manual",
      signal: AbortSignal.timeout(10000),
    });
    if (response.type === "opaqueredirect" || response.status === 403) return show({ ended: location.href });
    const answer = await response.json();
    if (mine !== turn || leaving) return;
    find("offline").hidden = true;
    if (answer.error) complain(answer);
    else show(answer);
  } catch {
    find("offline").hidden = leaving;
  }
}

async function poll() {
  const due = bench.dataset.state === "busy" || Date.now() - asked > 1000;
  if (due && !sending && !leaving) await ask("/bench/state");
  setTimeout(poll, 150);
}

bench.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (sending) return;
  const body = new URLSearchParams(new FormData(event.target, event.submitter));
  body.set("token", bench.dataset.token);
  sending = true;
  await ask(event.target.getAttribute("action"), body);
  sending = false;
});

find("release").addEventListener("submit", () => (leaving = true));

bench.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-opens]:enabled");
  if (opener) find(opener.dataset.opens).showModal();
  if (target.closest("[data-closes]")) target.closest("dialog").close();
});
// The dialog would give the focus back to its button, and the next press would open it again.
bench.addEventListener("close", focusPrompt, true);

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const moves = key === " " || key === "Enter";
  if (moves && event.repeat) return event.preventDefault();
  if (bench.querySelector("dialog[open]") || target.closest(".find")) return;
  if ((event.ctrlKey || event.metaKey) && key === "z" && !event.repeat && !(target.matches("input") && target.value)) {
    event.preventDefault();
    find("undo")?.click();
  }
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  if (target.id === "f-replaces") return; // free text
  if (key.toLowerCase() === "r") {
    event.preventDefault(); // no unit of mass has this letter
    find("open-repeat").click();
  } else if (target.matches("#press input")) {
    const empty = [...target.form.querySelectorAll("input")].find((each) => !each.value.trim());
    if (key === "Enter" && empty && empty !== target) {
      event.preventDefault();
      empty.focus();
    }
  } else if (moves && !target.closest("a, button:not(#go)")) {
    event.preventDefault();
    find("go")?.click(); // disabled during a handler's run, which no key stops; absent at a failing weight
  }
});

focusPrompt();
poll();
