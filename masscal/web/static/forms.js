// A double click must not receive a set, or upload a table, twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (Date.now() - Number(form.dataset.sent || 0) < 2000) event.preventDefault();
  else form.dataset.sent = Date.now();
});
