// Moves the vehicles on a page of plans. Its maps are drawn already, so that they show without a script.

for (const root of document.querySelectorAll(".player")) {
  /** @type {Scene} */
  const scene = JSON.parse(one(root, "script", HTMLScriptElement).text);
  const [plan] = scene.plans;
  const movers = [drawTimeline(one(root, ".panels", HTMLElement), scene, plan)];
  if (scene.points) {
    const map = one(root, ".drawn-map", HTMLElement);
    movers.push(drawVehicles(one(map, "svg", SVGSVGElement), plan, JSON.parse(map.dataset.points ?? "")));
  }
  new Player(root).load(scene, movers);
}
