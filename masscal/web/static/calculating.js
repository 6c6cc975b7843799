// Shows how far Monte Carlo has got, then repeats the request that needed it.
const card = document.getElementById("calculating");

async function follow() {
  let state;
  try {
    const answer = await fetch(card.dataset.state, { redirect: "manual" });
    // After a sign-out or an error, the repeated request says what is wrong.
    state = answer.ok ? await answer.json() : { running: false };
  } catch {
    return setTimeout(follow, 2000);
  }
  card.querySelector("progress").value = card.querySelector("output").value = state.percent ?? 100;
  if (state.running) return setTimeout(follow, 500);
  const next = card.querySelector("[data-continue]");
  // In place of this page, so that Back does not return to it.
  if (next?.href) location.replace(next.href);
  else next?.click();
}

follow();
