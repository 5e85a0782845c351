#!/usr/bin/env node
// Checks the files that `stopbench timetable` wrote against other people's code. It opens netzgrafik.json in the
// Netzgrafik-Editor, and reads timetable.oud with oud-operator. Both must give the times that timetable.html gives.
//
// Usage: node check_exports.mjs DIR [SCREENSHOT.png]
// Run it in a folder where you have done this, with Chromium on the PATH or named by CHROMIUM:
//   npm install @openrail/netzgrafik-editor-frontend@2.11.1 @route-builders/oud-operator@3 playwright-core

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";

const require = createRequire(path.resolve("package.json"));
const DAY = 86400;
// In seconds. The editor's minutes are fractions.
const TOLERANCE = 0.001;

const modulo = (time, cycle) => ((time % cycle) + cycle) % cycle;
const isMultiple = (time, cycle) => modulo(time + TOLERANCE, cycle) < 2 * TOLERANCE;

function launchBrowser() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(path.delimiter).flatMap(folder => names.map(name => path.join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "Chromium is not on the PATH; name it in CHROMIUM");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return require("playwright-core").chromium.launch({ executablePath, args });
}

// The proposal on the page: each train's stops as [station, arrival, departure], and each pair's shortest journey.
async function readPage(browser, folder) {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(path.resolve(folder, "timetable.html")).href);
  return page.evaluate(() => {
    const [data, from, to, panel] = ["data", "from", "to", "journeys"].map(id => document.getElementById(id));
    const { stations, cycle, start, changes, timetables } = JSON.parse(data.textContent);
    const seconds = cell => cell.textContent.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
    const length = ({ cells }) =>
      seconds(cells[1]) - seconds(cells[0]) + (changes?.[1] ?? 0) * (cells[3].textContent.split(", then ").length - 1);
    const journeys = [];
    for (let origin = 0; origin < stations.length; origin++) {
      for (let destination = origin + 1; destination < stations.length; destination++) {
        [from.value, to.value] = [origin, destination];
        to.dispatchEvent(new Event("change"));
        const rows = panel.children[2]?.querySelectorAll("tbody tr") ?? [];
        if (rows.length) journeys.push({ origin, destination, length: Math.min(...[...rows].map(length)) });
      }
    }
    return { stations, cycle, start, trains: timetables[0].trains, journeys };
  });
}

// Holds the runs that a reader found to our trains, and gives the constant by which the other direction is mirrored.
// A run has its direction and its stops. `shift` is how far the reader's clock is behind.
function compareRuns(ours, runs, shift) {
  const mirrored = stops => stops.map(([station, arrival, departure]) => [station, -departure, -arrival]).reverse();
  const offsetOf = (stops, own) => {
    const offset = stops[0][2] - own[0][2];
    const fits = ([station, ...times], i) => station === own[i][0] && times.every((time, j) => isMultiple(time - own[i][j + 1] - offset, DAY));
    return stops.length === own.length && stops.every(fits) ? offset : NaN;
  };
  const offsetFrom = (run, train) => offsetOf(run.stops, run.isBack ? mirrored(ours.trains[train]) : ours.trains[train]);
  const explains = mirror => {
    const isRunOf = (run, train) => isMultiple(offsetFrom(run, train) + shift - ours.start - (run.isBack ? mirror : 0), ours.cycle);
    const trains = [...ours.trains.keys()];
    const isRun = (train, isBack) => runs.some(run => run.isBack === isBack && isRunOf(run, train));
    return runs.every(run => trains.some(train => isRunOf(run, train))) && trains.every(train => isRun(train, false) && isRun(train, true));
  };
  const mirror = runs.filter(run => run.isBack).map(run => offsetFrom(run, 0) + shift - ours.start).find(explains);
  assert(mirror !== undefined, "the trains are not those of timetable.html and their mirror images");
  return modulo(Math.round(mirror), ours.cycle);
}

function checkOuDia(ours, file) {
  const { O_O } = require("@route-builders/oud-operator");
  const text = new TextDecoder("shift_jis", { fatal: true }).decode(readFileSync(file));
  const line = new O_O().fromOud(text.split("\r\n"));
  assert.equal(new Set(line.stations.map(station => station.name)).size, ours.stations.length);
  const STOPS = 10;
  const run = isBack => train => {
    const stop = ({ type, arrival, departure }, place) => {
      const times = [arrival.isNull ? departure : arrival, departure.isNull ? arrival : departure].map(time => time.getTime());
      return type === STOPS ? [[isBack ? ours.stations.length - 1 - place : place, ...times]] : [];
    };
    return { isBack, stops: train.stHandlings.flatMap(stop) };
  };
  const runs = [...line.diagrams[0].downStreaks.map(run(false)), ...line.diagrams[0].upStreaks.map(run(true))];
  // A day need not be a whole number of cycles, so a run that starts after midnight gets its day back.
  const dayStarts = 36 * Number(text.match(/^KitenJikoku=(\d+)/m)[1]);
  for (const { stops } of runs) {
    if (stops[0][2] < dayStarts) stops.forEach(stop => { stop[1] += DAY; stop[2] += DAY; });
  }
  const mirror = compareRuns(ours, runs, 0);
  console.log(`timetable.oud: ${runs.length} trains have our times, mirrored by ${mirror} s.`);
  return mirror;
}

async function serveEditor() {
  const root = path.join(path.dirname(require.resolve("@openrail/netzgrafik-editor-frontend/package.json")), "dist");
  const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const file = path.join(root, pathname === "/" ? "index.html" : pathname);
    if (!path.extname(file) || !existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": types[path.extname(file)] ?? "application/octet-stream" }).end(readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/`;
}

// Imports a file as a planner does, and gives the editor's own model of it and its table of journeys, in seconds.
async function importInto(page, file) {
  const buffer = Buffer.from(JSON.stringify(file));
  const model = () => page.evaluate(() => document.querySelector("sbb-root").netzgrafikDto);
  const isImported = ([nodes, direction]) => {
    const model = document.querySelector("sbb-root").netzgrafikDto;
    return model.nodes[0]?.fullName === nodes[0].fullName && model.trainruns[0]?.direction === direction;
  };
  await page.locator("input[accept='.json']").setInputFiles({ name: "netzgrafik.json", mimeType: "application/json", buffer });
  await page.waitForFunction(isImported, [file.nodes, file.trainruns[0].direction]);
  const download = page.waitForEvent("download");
  await page.getByTitle("Export origin-destination").dispatchEvent("click");
  const rows = readFileSync(await (await download).path(), "utf8").split("\n").slice(1).map(row => row.split(";"));
  const station = code => file.nodes.findIndex(node => node.betriebspunktName === code);
  const lengths = new Map(rows.map(([from, to, , , cost]) => [`${station(from)}-${station(to)}`, cost ? 60 * cost : Infinity]));
  return { model: await model(), length: ({ origin, destination }) => lengths.get(`${origin}-${destination}`) };
}

// Both directions of each train, at the times that the editor has worked out from the file's minutes.
function runsIn(model) {
  const passes = (node, port) => model.nodes[node].transitions.some(way => way.isNonStopTransit && [way.port1Id, way.port2Id].includes(port));
  return model.trainruns.flatMap(train => [false, true].map(isBack => {
    const sections = model.trainrunSections.filter(section => section.trainrunId === train.id);
    const [from, to] = isBack ? ["target", "source"] : ["source", "target"];
    if (isBack) sections.reverse();
    const time = (section, key) => section && 60 * section[key].consecutiveTime;
    const stop = (before, after) => {
      const [node, port] = after ? [after[`${from}NodeId`], after[`${from}PortId`]] : [before[`${to}NodeId`], before[`${to}PortId`]];
      const [arrival, departure] = [time(before, `${to}Arrival`), time(after, `${from}Departure`)];
      return passes(node, port) ? [] : [[node, arrival ?? departure, departure ?? arrival]];
    };
    return { isBack, stops: [...sections, undefined].flatMap((section, i) => stop(sections[i - 1], section)) };
  }));
}

async function checkNetzgrafik(browser, ours, file, screenshot) {
  const [address, written] = [await serveEditor(), JSON.parse(readFileSync(file, "utf8"))];
  const page = await browser.newPage({ viewport: { width: 1800, height: 900 }, locale: "en" });
  page.setDefaultTimeout(300_000);
  // The editor asks its makers' servers for fonts and icons, and works without them.
  await page.route(url => !url.href.startsWith(address), route => route.abort());
  await page.goto(address);
  await page.locator("a[sbbiconsidebaritem]", { hasText: "More functions" }).dispatchEvent("click");

  const both = await importInto(page, written);
  if (screenshot) await page.screenshot({ path: screenshot });
  const warnings = both.model.trainrunSections.flatMap(section => Object.values(section).flatMap(time => time?.warning ?? []));
  assert.deepEqual(warnings, []);
  const [, hours = 0, minutes = 0, seconds = 0] = written.freeFloatingTexts[0].text.match(/every time is (\d+):(\d+):([\d.]+) earlier/) ?? [];
  const mirror = compareRuns(ours, runsIn(both.model), 3600 * hours + 60 * minutes + Number(seconds));

  // The editor lets a journey go backwards to a faster train, and stopbench does not. With one direction, it cannot.
  const one = await importInto(page, { ...written, trainruns: written.trainruns.map(train => ({ ...train, direction: "one_way" })) });
  for (const journey of ours.journeys) {
    const pair = `${ours.stations[journey.origin]} to ${ours.stations[journey.destination]}`;
    assert(Math.abs(one.length(journey) - journey.length) < TOLERANCE, `${pair} takes ${journey.length} s, but ${one.length(journey)} s in the editor`);
  }
  const shorter = ours.journeys.filter(journey => both.length(journey) < journey.length - TOLERANCE);
  console.log(`netzgrafik.json: ${written.trainruns.length} trains have our times, mirrored by ${mirror} s, and no warning.`);
  console.log(`All ${ours.journeys.length} journeys take as long as ours. Going backwards shortens ${shorter.length} of them.`);
  return mirror;
}

const [folder, screenshot] = process.argv.slice(2);
assert(folder, "usage: node check_exports.mjs DIR [SCREENSHOT.png]");
const browser = await launchBrowser();
try {
  const ours = await readPage(browser, folder);
  const mirror = checkOuDia(ours, path.join(folder, "timetable.oud"));
  assert.equal(await checkNetzgrafik(browser, ours, path.join(folder, "netzgrafik.json"), screenshot), mirror);
} finally {
  await browser.close();
}
