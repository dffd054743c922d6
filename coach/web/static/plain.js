// ES5, for old televisions: each person's cue, countdown, pulse and alerts, and nothing else.

(function () {
  var STALE_MS = 3500;
  var ALERTS = { halt: "STOP EXERCISING", guard: "AT YOUR CEILING: REST", ease_off: "EASE OFF", no_signal: "NO SIGNAL" };
  var CONCERNS = { too_low: "CHECK THE STRAP", dropped: "REST NOW" };
  var PHASES = { waiting: "Ready", paused: "Paused", finished: "Finished" };
  var athletes = {}; // by "id " and the id, so that no id is taken for something built in
  var heardAt = 0;
  var openedAt = 0;
  var socket = null;

  function parameter(name) {
    var found = new RegExp("[?&]" + name + "=([^&]*)").exec(location.search);
    return found && decodeURIComponent(found[1].replace(/\+/g, " "));
  }

  function clock(seconds) {
    return Math.floor(seconds / 60) + ":" + ("0" + (seconds % 60)).slice(-2);
  }

  function connect() {
    if (socket) socket.close();
    openedAt = Date.now();
    socket = new WebSocket(location.protocol.replace("http", "ws") + "//" + location.host + location.pathname.replace(/plain$/, "ws") + location.search);
    socket.onmessage = function (event) {
      var frame = JSON.parse(event.data);
      heardAt = frame.broker ? Date.now() : heardAt;
      (frame.messages || []).forEach(function (message) {
        if (message[1] === "status" || message[1] === "class") return;
        var key = "id " + message[0];
        athletes[key] = athletes[key] || { id: message[0] };
        athletes[key][message[1]] = message[3];
        if (message[1] === "state") athletes[key].at = Date.now() - message[2];
      });
      show();
    };
  }

  function isFresh(athlete) {
    return Math.abs(Date.now() - athlete.at) < STALE_MS;
  }

  function present() {
    var known = Object.keys(athletes).sort().map(function (key) {
      return athletes[key];
    }).filter(function (athlete) {
      return athlete.state && athlete.info && (parameter("athlete") || athlete.id) === athlete.id && (parameter("room") || athlete.info.daemon) === athlete.info.daemon;
    });
    // A broker keeps the state of people who left long ago.
    var recent = known.filter(function (athlete) {
      return Date.now() - athlete.at < 3600000;
    });
    return recent.length ? recent : known;
  }

  function lines(athlete, isWall) {
    var state = athlete.state;
    var name = (isWall && state.alert !== "halt" && athlete.info.alias) || athlete.info.name;
    var hides = isWall && athlete.info.hides_pulse && state.alert !== "halt" && !state.concern;
    var now = state.phase === "running" && state.alert !== "halt" && state.now;
    if (!isFresh(athlete)) return { name: name, alert: "NO CONNECTION", pulse: "--", reason: "Nobody is watching your heart rate: go easy." };
    return {
      name: name + (athlete.info.simulated ? " (simulated)" : ""),
      alert: (state.alert !== "halt" && CONCERNS[state.concern]) || (!hides && ALERTS[state.alert]),
      cue: now ? now.label : PHASES[state.phase],
      countdown: !now ? "" : now.until_bpm && !hides ? "until " + now.until_bpm : now.open_ended ? "for now" : clock(now.remaining_s),
      pulse: isWall && athlete.info.hides_pulse ? "" : (state.hr || "--") + " bpm",
      hint: now && now.hint,
      next: now && !now.open_ended && state.next && "Next: " + state.next.label,
      reason: !hides && state.reason
    };
  }

  /** Whatever goes wrong in drawing, the old picture must not stay. */
  function show() {
    var isDrawn = false;
    try {
      draw();
      isDrawn = true;
    } finally {
      if (!isDrawn) document.getElementById("people").textContent = "This screen is not live. Go easy, and reload the page.";
    }
  }

  function draw() {
    var people = present();
    var list = document.getElementById("people");
    list.textContent = people.length ? "" : Date.now() - heardAt < STALE_MS ? "Nobody here yet" : "Connecting";
    list.className = people.length > 1 ? "many" : "";
    list.style.fontSize = (people.length > 1 ? Math.min(160, 280 / Math.sqrt(people.length)) : 100) + "%";
    people.forEach(function (athlete) {
      var card = list.appendChild(document.createElement("section"));
      var words = lines(athlete, people.length > 1);
      card.className = isFresh(athlete) ? athlete.state.alert || "" : "lost";
      Object.keys(words).forEach(function (name) {
        if (!words[name]) return;
        var line = card.appendChild(document.createElement("p"));
        line.className = name;
        line.textContent = words[name];
      });
    });
  }

  connect();
  setInterval(function () {
    if (Math.abs(Date.now() - Math.max(heardAt, openedAt)) > STALE_MS) connect();
    show();
  }, 1000);
})();
