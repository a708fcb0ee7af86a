const search = document.getElementById("search");
search.hidden = false;
search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const ladder of document.querySelectorAll("section")) {
    const text = ladder.textContent.toLowerCase();
    ladder.hidden = !words.every((word) => text.includes(word));
  }
});
