import { about } from "../about";
import { RegionStage } from "../map/stage";
import { Screen } from "../parts";
import { t } from "../words";

export function Empty() {
  const lead = (
    <>
      <h1>{t("empty")}</h1>
      <p>{t("emptyHint")}</p>
    </>
  );
  return (
    <Screen title={t("empty")} lead={lead} stage={<RegionStage />}>
      <div class="row">
        <a class={about.value.first_run ? "primary" : ""} href="#/start">
          {t("setUp")}
        </a>
        <a href="#/network">{t("seeNetwork")}</a>
        {about.value.felt && <a href="felt">{t("didYouFeelIt")}</a>}
      </div>
    </Screen>
  );
}
