// ES5. A browser that is too old for the page goes on to the plain one.

window.addEventListener("load", function () {
  // Chromium has replaceAll from 85. An earlier one might run the scripts, and lose the layout.
  if (!document.documentElement.getAttribute("data-started") || !"".replaceAll) location.replace("plain" + location.search);
});
