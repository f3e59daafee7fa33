"""The screens of people and of webhooks, in Spanish, with a real mail server and a real receiver."""

import pytest
from playwright.sync_api import expect

from benchmarks.stack import Listener, MailServer, Stack
from tests.service.browsing import signed_in
from tests.service.people import DISTRICTS, OFFSHORE, Town, write_city

TABLE = "Nombre;Correo;Distritos\r\n" + "".join(
    f"N;vecino{n}@example.org;{'Breña' if n == 29 else ''}\r\n" for n in range(30)
)


@pytest.fixture(scope="module")
def mail():
    with MailServer() as server:
        yield server


@pytest.fixture(scope="module")
def stack(tmp_path_factory, mail):
    folder, places = tmp_path_factory.mktemp("people"), DISTRICTS | {"Breña": (-12.06, -77.05)}
    earlier = Town(folder, [write_city(folder, places | {"Antiguo": (-12.0, -77.0)})])
    earlier.subscribe("perdido@example.org", districts=["Antiguo"], min_mmi=10)
    earlier.send("DELETE", "/webhooks/1")
    with Stack(folder, regions=write_city(folder, places), smtp_url=mail.url) as running:
        yield running


@pytest.fixture
def visitor(visit, stack):
    signed_in(own := visit("laptop", "es-PE"), stack)
    return own


def said(page):
    return expect(page.locator("#outcome"))


def stored(stack, q, path="/subscribers"):
    return stack.send("GET", path, params={"q": q}).json()["items"]


def test_a_person_is_added_tested_changed_and_removed(visitor, stack, mail):
    page = visitor.open("#/people")
    visitor.press("Agregar a una persona", role="link")
    page.get_by_label("Correo, número o chat").fill("guardia@example.org")
    (districts := page.get_by_label("Solo estos distritos")).fill("Calao")
    visitor.press("Agregar a una persona")
    expect(page.locator("main").get_by_role("alert")).to_contain_text("¿Quiso decir 'Callao'?")
    visitor.expect_refusal(422)
    districts.fill("callao")
    districts.press("Enter")
    districts.fill("Surco")
    visitor.check_sizes("people-add")
    visitor.press("Agregar a una persona")
    visitor.press("Probar")
    said(page).to_contain_text("el servidor de correo o de mensajes lo aceptó")
    visitor.press("Reenviar")
    expect(page.locator("#deliveries")).to_contain_text("2 intentos")
    assert [letter["To"] for letter in mail.letters] == ["guardia@example.org"] * 2

    page.get_by_label("Intensidad mínima").select_option("7")
    visitor.press("Sacar Surco")
    with page.expect_response(
        lambda reply: "/subscribers/" in reply.url and reply.url[-1].isdigit() and "?" not in reply.url
    ):
        stack.send("POST", "/events", json=OFFSHORE | {"magnitude": 3})  # news, in the middle of the edit
    visitor.press("Guardar los cambios")
    said(page).to_contain_text("Se guardaron")
    assert [(each["min_mmi"], each["districts"]) for each in stored(stack, "guardia")] == [(7, ["Callao"])]
    visitor.check_sizes("people-one")
    visitor.press("Deshacer", "#outcome")
    expect(page.get_by_label("Intensidad mínima")).to_have_value("4")
    visitor.press("Quitar")
    said(page).to_contain_text("Se quitó")
    assert stored(stack, "guardia") == []
    visitor.press("Deshacer", "#outcome")
    expect(page.get_by_role("link", name="guardia@example.org")).to_be_visible()
    assert stored(stack, "guardia")[0]["districts"] == ["Callao", "Surco"]


def test_a_list_is_imported_searched_paged_and_exported(visitor, stack):
    page = visitor.open("#/people")
    visitor.press("Importar", role="link")
    content = (TABLE + "N;sin arroba;\r\n").encode("cp1252")
    page.locator("[name=file]").set_input_files({"name": "lista.csv", "mimeType": "text/csv", "buffer": content})
    visitor.press("Ver qué haría")
    expect(page.locator("#panel")).to_contain_text("Nuevas: 30. Con cambios: 0. Sin cambios: 0. Rechazadas: 1.")
    assert stored(stack, "vecino") == []
    visitor.check_sizes("people-import")
    visitor.press("Importar las filas nuevas y con cambios")
    said(page).to_contain_text("Se importó")
    page.go_back()
    expect(rows := page.locator("tbody tr")).to_have_count(25)
    visitor.check_sizes("people")
    visitor.press("Siguientes", role="link")
    expect(rows.last).to_contain_text("vecino29@")
    page.get_by_role("searchbox").press_sequentially("BRENA")
    expect(rows).to_have_count(1)
    visitor.press("vecino29@example.org", role="link")
    page.go_back()
    expect(page.get_by_role("searchbox")).to_have_value("BRENA")
    with page.expect_download() as download:
        visitor.press("Exportar")
    assert "vecino29@example.org,email,es,4,,Breña" in download.value.path().read_text()


def test_a_place_that_is_gone_is_found_and_mended(visitor, stack):
    page = visitor.open("#/people")
    visitor.press("Con un lugar que ya no existe (1)", role="link")
    expect(page.locator("tbody tr")).to_have_count(1)
    visitor.press("perdido@example.org", role="link")
    visitor.press("Sacar Antiguo")
    page.get_by_label("Solo estos distritos").fill("Centro")
    visitor.press("Guardar los cambios")
    said(page).to_contain_text("Se guardaron")
    assert [(each["problem"], each["districts"]) for each in stored(stack, "perdido")] == [(None, ["Centro"])]


def test_a_webhook_says_what_its_server_answered(visitor, stack):
    with Listener(lambda path: (500 if path == "/roto" else 204, {}, b"")) as far:
        page = visitor.open("#/webhooks")
        visitor.press("Agregar un webhook", role="link")
        page.locator("[name=url]").fill(f"{far.url}/roto")
        visitor.press("Agregar un webhook")
        expect(page.locator("code")).to_contain_text("whsec_")
        visitor.press("Probar")
        said(page).to_contain_text("el servidor respondió 500. Próximo intento")
        visitor.check_sizes("webhooks-one")
        page.locator("[name=url]").fill(f"{far.url}/bien")
        visitor.press("Guardar los cambios")
        assert "sin enviar" in visitor.agree()
        expect(page.locator("#deliveries")).to_contain_text("Aún no se ha enviado nada")
        visitor.press("Probar")
        said(page).to_contain_text("el servidor respondió 204")
        visitor.press("Reenviar")
        expect(page.locator("#deliveries")).to_contain_text("2 intentos")
        assert len(far.messages("/bien")) == 2
        visitor.press("Quitar")
        assert "secreto" in visitor.agree()
        expect(page.locator("#panel")).to_contain_text("Aún no hay webhooks")

        visitor.press("Importar", role="link")
        table = {"name": "lista.csv", "mimeType": "text/csv", "buffer": f"url\n{far.url}/otro\n".encode()}
        page.locator("[name=file]").set_input_files(table)
        visitor.press("Ver qué haría")
        visitor.press("Importar las filas nuevas y con cambios")
        expect(page.locator("code")).to_contain_text("whsec_")
        visitor.press("← La lista", role="link")
        with page.expect_download() as download:
            visitor.press("Exportar")
        assert "/otro" in download.value.path().read_text()
        visitor.check_sizes("webhooks")
    visitor.press(f"{far.url}/otro", role="link")  # whose server has now gone
    visitor.press("Probar")
    said(page).to_contain_text("El servidor rechazó la conexión")
