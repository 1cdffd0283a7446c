"""Using the dashboard without a browser."""

import html
import re
from contextlib import closing

from cutline.cli.demo import SCORECARD
from cutline.operations import sign_ins
from cutline.store.database import Database
from tests.support.books import cohort, new_scorecard, ok

DEMO = f"/dashboard/scorecards/{SCORECARD}"
MARKUP = "\"'></script></textarea><img src=x>{{7*7}}"
COUNTS = b"score,goods,bads\n580,410,90\n620,780,61\n660,1150,49\n700,1420,33\n740,1260,15\n"


def at(name, rest=""):
    return f"/dashboard/scorecards/{name}{rest}"


def form_in(response, marked_by):
    """What a browser would send of the first form that holds this markup."""
    forms = re.findall("<form.*?</form>", response.text, re.DOTALL)
    form = next(form for form in forms if marked_by in form)
    fields = {}
    for tag in re.findall("<input[^>]*>", form):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', tag))
        if attributes["type"] == "file" or (attributes["type"] == "radio" and "checked" not in tag):
            continue
        fields[attributes["name"]] = html.unescape(attributes.get("value", ""))
    for name, options in re.findall('<select[^>]* name="([^"]*)"(.*?)</select>', form, re.DOTALL):
        chosen = re.search('value="([^"]*)" selected', options) or re.search(
            'value="([^"]*)"', options
        )
        fields[name] = chosen[1]
    return fields


def faults(response):
    """By field, what is said beside it."""
    found = re.findall(r'id="([^"]*)-fault">(.*?)</p>', response.text, re.DOTALL)
    return {field: html.unescape(text) for field, text in found}


def go_ahead(client, asking):
    """Presses the button under the question that a page asks."""
    button = re.search(r'name="confirmed" value="(\w+)" formaction="([^"]*)"', asking.text)
    form = form_in(asking, 'name="confirmed"') | {"confirmed": button[1]}
    return client.post(button[2], data=form, follow_redirects=True)


def link_in(response, text):
    return html.unescape(re.search(f'href="([^"]*)"[^>]*>{text}', response.text)[1])


def token_in(response):
    return re.search(r'name="csrf_token" value="(\w+)"', response.text)[1]


def sign_in(client, key, headers=None, **fields):
    form = {"csrf_token": token_in(client.get("/dashboard/sign-in")), "key": key, **fields}
    return client.post("/dashboard/sign-in", data=form, headers=headers)


def link_for(server, key_name):
    with closing(Database(server.database_url)) as db:
        return f"/dashboard/sign-in?link={sign_ins.start(db, key_name, 'link')}"


def signed_in(server, key):
    client = server.client(None)
    assert sign_in(client, key).status_code == 303
    return client


def submit(client, path, file=None, **fields):
    form = {"csrf_token": token_in(client.get("/dashboard/sign-in")), **fields}
    response = client.post(path, data=form, files=file and {"file": ("loans.csv", file)})
    is_kept = "/results/" in response.headers.get("location", "")
    return client.get(response.headers["location"]) if is_kept else response


def words(response, status=200):
    """What a page says."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"].startswith("text/html")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def charts(response):
    """By title and then by series, the (x, y) texts that each chart shows under the pointer."""
    found = {}
    for figure in re.findall("<figure.*?</figure>", response.text, re.DOTALL):
        chart = found[re.search(r"<h\d>(.*?)</h", figure)[1]] = {}
        for reading in re.findall("<title>(.*?)</title>", figure, re.DOTALL):
            (_, x), *values = (line.rsplit(": ", 1) for line in html.unescape(reading).split("\n"))
            for series, y in values:
                chart.setdefault(series, []).append((x, y))
    return found


def heights(points):
    return [float(y.replace(",", "")) for _, y in points]


def as_csv(rows):
    table = [rows[0], *(row.values() for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in table).encode()


def reviewed_scorecard(server, **settings):
    """Its only cohort makes 640 the cheapest cutoff, and `annual` has advised that."""
    name = new_scorecard(server.http, **{"initial_cutoff": 600} | settings)
    ok(server.http.post(f"/scorecards/{name}/outcomes", json={"rows": cohort("2020-12", 640)}))
    ok(server.http.post(f"/scorecards/{name}/refit"))
    return name


def live(server, name):
    return ok(server.http.get(f"/scorecards/{name}/cutoffs"))["live"]


def decide(server, name, score, **more):
    return ok(server.http.post("/decision", json={"scorecard": name, "score": score, **more}))


def save(client, name, group, **typed):
    """Sends one of the settings forms as a browser would, with every field that it holds."""
    form = form_in(client.get(at(name, "/settings")), f'name="group" value="{group}"')
    changed = {field.replace("__", "."): text for field, text in typed.items()}
    return client.post(at(name, "/settings"), data=form | changed, follow_redirects=True)


def settings_of(site, name):
    return ok(site.http.get(f"/scorecards/{name}"))


def steady_scorecard(site, **settings):
    """Two years in which 640 is the cheapest cutoff, and 15,000 loans are booked a month."""
    name = new_scorecard(site.http, **{"initial_cutoff": 600} | settings)
    months = [f"{year}-{month:02}" for year in (2019, 2020) for month in range(1, 13)]
    rows = [row for month in months for row in cohort(month, 640, accounts=1000)]
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    return name
